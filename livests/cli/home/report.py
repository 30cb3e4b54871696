"""`livests home report`."""

from datetime import date, datetime
from pathlib import Path

import click

from livests.cli.home.options import chosen_range, db_option, range_options
from livests.cli.options import PATH
from livests.cli.output import inform


@click.command("report", short_help="Write one person's period as an HTML page.")
@db_option
@click.option("--id", "gateway", required=True, metavar="ID", help="The home.")
@range_options
@click.option("--out", type=PATH, required=True, metavar="REPORT.html", help="The page to create.")
def command(db: str, gateway: str, first: date | None, last: date | None, out: Path) -> None:
    """Write one person's period as an HTML page that needs nothing else, and prints well.

    By default the period is today and the week before.

    \b
    Example: livests home report --db sqlite:///homes.db --id alder --out alder.html
    """
    from livests.home.store import Store
    from livests.home.summary import Diary
    from livests.recording.files import check_new, write_text
    from livests.reports.home import home_report

    check_new(out)
    now = datetime.now().astimezone()
    with Store(db) as store:
        home = store.home(gateway)
        summary = Diary(store).summary(
            home, *chosen_range(home, first, last, now.timestamp()), now.timestamp()
        )
    write_text(out, home_report(summary, now))
    inform(f"Wrote {out}")
