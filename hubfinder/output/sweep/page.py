"""The page of a sweep: its curves, its plans on the map, and its table."""

from hubfinder.output import report
from hubfinder.output.map.steps import Step
from hubfinder.output.sweep import rows, summary
from hubfinder.output.wording import without_flags
from hubfinder.planning.series import Series
from hubfinder.text import pathless


def to_html(series: Series) -> str:
    """Return the page."""
    option = series.option
    steps, names, lacking = [], [], {}
    for step in series.steps:
        name, phrase = rows.value_text(step.value), rows.value_phrase(step.value, option)
        names.append(name if step.result else "")
        if step.result:
            label = rows.value_label(step.value, option)
            steps.append(Step(step.result, name, label, f"With {phrase}"))
        else:
            cause = without_flags(pathless(step.cause)) or "The run was interrupted."
            lacking[name] = f"There is no plan with {phrase}. {cause}"
    return report.render(
        steps,
        title=rows.title(series),
        subtitle=rows.subtitle(series),
        leads=summary.leads(series),
        stepper=rows.HEADS[option],
        table=summary.table(series),
        messages=[*(pathless(step.cause) for step in series.steps), *rows.cost_notes(series)],
        charts=summary.charts(series),
        row_steps=names,
        notices=summary.notices(series),
        lacking=lacking,
    )
