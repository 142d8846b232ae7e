"""Run a job on FE files: progress, the result folder, the summary and the exit status."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from fepost.cli.terminal import progress_bar
from fepost.progress import Progress
from fepost.settings import Settings

if TYPE_CHECKING:
    from fepost.result import Screening

DEFAULT_FOLDER = Path("fepost-results")


def run_job(
    job: Callable[[Sequence[Path], Settings, Progress], "Screening"], paths: Sequence[Path], settings: Settings
) -> int:
    from fepost.cli.summary import show
    from fepost.writers import check_folder, write

    folder = settings.out or DEFAULT_FOLDER
    check_folder(folder, paths, report=settings.report)
    with progress_bar() as progress:
        result = job(paths, settings, progress)
        write(result, folder, progress)
    show(result, folder)
    return int(settings.fail_above is not None and result.exceeds(settings.fail_above))
