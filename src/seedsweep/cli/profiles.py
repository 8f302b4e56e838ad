"""Which Snakemake profiles `seedsweep run` uses. The bundled ones only stand in for those that a user lacks."""

import os
from pathlib import Path

from platformdirs import site_config_dir, user_config_dir

from ..project import BUNDLE

_BUNDLED = BUNDLE / "workflow" / "profiles"
_OWN = Path("workflow/profiles")


def with_profiles(flags: list[str]) -> list[str]:
    flags = [
        part for flag in flags for part in (flag.split("=", 1) if flag.startswith("--profile=") else [flag])
    ]
    for position, name in enumerate(flags[1:], start=1):
        if flags[position - 1] == "--profile":
            flags[position] = _named(name)
    if "--profile" not in flags and not os.environ.get("SNAKEMAKE_PROFILE"):
        # A workflow profile outranks this one, key by key.
        flags += ["--profile", str(_BUNDLED / "default")]
    if (
        not any(flag.startswith("--workflow-profile") for flag in flags)
        and not Path("profiles/default").is_dir()
    ):
        has_own = (_OWN / "default").is_dir() and (_OWN / "default").resolve() != _BUNDLED / "default"
        flags += ["--workflow-profile", str(_OWN / "default")] if has_own else []
    return flags


def _named(name: str) -> str:
    """The project's own profile of that name, else one that Snakemake would find, else ours."""
    if Path(name).exists():
        return name
    own = (_OWN / name,) if (_OWN / name).resolve() != _BUNDLED / name else ()
    configured = [Path(folder("snakemake"), name) for folder in (user_config_dir, site_config_dir)]
    return str(next((place for place in [*own, *configured, _BUNDLED / name] if place.is_dir()), name))
