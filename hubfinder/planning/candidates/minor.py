"""Warning of a plan that leans on an airport with little traffic."""

import numpy as np
import pandas as pd

from hubfinder.planning.candidates import presets
from hubfinder.planning.instance import Instance
from hubfinder.planning.network import Network
from hubfinder.reporting import Reporter
from hubfinder.text import listing

# A national hub is minor below this share of the busiest airport's traffic.
_NATIONAL_SHARE = 0.1
# So is a hub below the first share of its region's busiest, if it serves the second of the demand.
_REGIONAL_SHARE, _DEMAND_SHARE = 0.2, 0.1


def report_minor(
    instance: Instance, network: Network, rivals: pd.DataFrame, reporter: Reporter
) -> None:
    """Name such hubs in one line. `rivals` are the candidates, and the sites that could be."""
    sites, busy = instance.sites, presets.traffic(rivals).where(rivals["scheduled_service"])
    # A large airport with no figure may just be newer than the figures.
    own = presets.traffic(sites).fillna(presets.size(sites).map({3: np.inf})).fillna(0).to_numpy()
    nationals = np.setdiff1d(network.nationals, instance.pinned)
    if "is_national_candidate" in sites:
        nationals = nationals[:0]
    hubs = network.hubs[network.load >= _DEMAND_SHARE * network.load.sum()]
    hubs = hubs[~sites["is_fixed"].to_numpy()[hubs] & (not instance.options.is_anywhere)]
    most = sites["region"][hubs].map(busy.groupby(rivals["region"]).max()).to_numpy(dtype=float)
    rows = [
        *nationals[own[nationals] < _NATIONAL_SHARE * busy.max()],
        *hubs[own[hubs] < _REGIONAL_SHARE * most],
    ]
    if len(minor := sites.loc[list(dict.fromkeys(rows))]):
        names = listing(map("{} ({})".format, minor["ident"], minor["name"]), 3)
        reporter.notice(
            f"Minor airports, with under a fifth of the traffic of one that could serve: {names}. "
            "For busier hubs, use --candidates busy",
            "plan",
            minor["ident"],
        )
