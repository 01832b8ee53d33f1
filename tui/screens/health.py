"""The history of the channels' health."""

from collections.abc import Sequence

from rich.table import Table
from rich.text import Text

from acq.health import Fault
from tui.plain import plain

_MOST_ROWS = 60


def health_table(faults: Sequence[Fault]) -> Table | Text:
    if not faults:
        return Text("No channel has had a fault.")
    table = Table("", "fault", "records", "from", "to", box=None)
    for fault in faults[:_MOST_ROWS]:
        cells = ("over" if fault.over else "NOW", fault.finding.message, str(fault.records), fault.first, fault.last)
        table.add_row(*(Text(plain(cell)) for cell in cells), style="" if fault.over else "bold")
    return table
