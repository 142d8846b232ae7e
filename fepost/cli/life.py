"""`fepost life`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from fepost.cli.options import CheckOptions, HoleOptions, OutputOptions, ReadOptions, settings_from
from fepost.cli.run import run_job


@Parameter(name="*", group="Life")
@dataclass(kw_only=True)
class LifeOptions:
    curve: str | None = None
    """notch-drilled or notch-punched for open holes; bearing or bearing-aged for fastener holes; a notch-stress
    class such as 200MPa; or a curve of the settings file."""
    cycles: str | None = None
    """How often the loading comes: cycles of one load case, passages through several, or repeats of a history or
    of a spectrum."""
    spectrum: Path | None = None
    """A CSV file with the columns factor and count: how many cycles or passages come at each size."""
    history: Path | None = None
    """A CSV file with a column of factors for each load case, headed by its name, and a row for each step."""
    residue: str | None = None
    """closed (default), since traffic repeats; or half, for half cycles in a history that happens once."""
    period: str | None = None
    """The time that the whole loading takes, repeats included, such as 40years or 24h. It gives the years left."""
    load_partial_factor: str | None = None
    """Multiplies the stress ranges. Default 1."""
    crack_growth: bool | None = None
    """Also give the cycles for a flaw to grow from --initial to --final."""
    initial: str | None = None
    """The size of the flaw at the hole's edge, for --crack-growth. Default 0.064 mm."""
    final: str | None = None
    """The size of the crack at the end, from the hole's edge. Default 10 mm."""


def life(
    files: Annotated[list[Path], Parameter(name="FILE")],
    /,
    *,
    traffic: LifeOptions | None = None,
    check: CheckOptions | None = None,
    reading: ReadOptions | None = None,
    finding: HoleOptions | None = None,
    output: OutputOptions | None = None,
) -> int:
    """Give each hole its S-N life and its damage under traffic, by rainflow counting and Miner's sum.

    One load case is a stress range; several, in their order, are one vehicle's passage; with --history they are
    loads to add up. No yield stress is needed.

    Example: `fepost life model.vtu --curve notch-drilled --cycles 2e6`

    Parameters
    ----------
    files
        Shell results, as for `fepost screen`.
    """
    from fepost.life import life_files

    return run_job(life_files, files, settings_from(traffic, check, reading, finding, output))
