"""`seedsweep init`."""

import shlex
from pathlib import Path

from ..errors import InputError
from ..files import files_under
from ..project import BUNDLE

_STARTER = Path(__file__).parent / "starter"
_IGNORED = "/results/\n/reports/\n/logs/\n.snakemake/\n__pycache__/\n"


def start_project(folder: Path, *, papers: bool) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder, new or not.")
    home, parts = (BUNDLE, ("config", "models", "workflow/papers")) if papers else (_STARTER, ("",))
    sources = {file.relative_to(home): file for part in parts for file in files_under(home / part)}
    sources |= {Path(name): BUNDLE / name for name in ("Snakefile", "config/study.schema.json")}
    contents = {name: file.read_bytes() for name, file in sources.items()} | {
        Path(".gitignore"): _IGNORED.encode()
    }
    for name, content in contents.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        try:
            with (folder / name).open("xb") as file:
                file.write(content)
        except FileExistsError:
            print(f"Kept the existing {folder / name}.")
    print(f"The project is in {folder}. Next:\n  cd {shlex.quote(str(folder))}\n  seedsweep run --cores 2")
