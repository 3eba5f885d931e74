"""The HTML report. Importing this package loads neither matplotlib nor Jinja2."""

from relia_cli.errors import require_extra
from relia_cli.output.report.supplement import Supplement
from relia_cli.result import Result


def require_report() -> None:
    require_extra("report", "A report", "matplotlib", "jinja2")


def render(result: Result, supplement: Supplement) -> dict[str, bytes]:
    """report.html and its figures, by relative file name."""
    require_report()
    from relia_cli.output.report.figures import draw_all
    from relia_cli.output.report.page import write_page

    plates = draw_all(result, supplement)
    files = {"report.html": write_page(result, supplement, plates).encode()}
    for plate in plates:
        files |= {f"figures/{plate.name}.{kind}": image for kind, image in plate.images.items()}
    return files
