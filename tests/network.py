import ipaddress


def require_loopback(host):
    """Raise an error that no handler of network faults will swallow, unless host is local."""
    try:
        local = host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        local = False
    if not local:
        raise AssertionError(f"a test tried to reach {host}")
