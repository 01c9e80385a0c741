import argparse
import json
from pathlib import Path

from locopt.world.atlas import FILE
from locopt.world.packing import write_members
from scripts.atlas import physical, political, roads
from scripts.atlas.features import members

MOST_BYTES = 6_000_000
CREDIT = """\
Made with Natural Earth (https://www.naturalearthdata.com), which is in the public domain.
Simplified and rounded by scripts/atlas.
"""


def main() -> None:
    parser = argparse.ArgumentParser(description="Derive data/atlas.zip from Natural Earth.")
    parser.add_argument("folder", type=Path, help="holds the ne_10m_*.shp files, at any depth")
    folder = parser.parse_args().folder
    divisions, records = political.divisions(folder)
    themes = physical.themes(folder) | political.borders(folder) | divisions
    quick = {"CREDIT.txt": CREDIT.encode()}
    quick |= {f"{name}.json": json.dumps(rows, ensure_ascii=False).encode() for name, rows in records.items()}
    for name, features in themes.items():
        quick |= members(name, features)
    write_members(FILE, quick, small={})  # the roads' links are fitted to the water of this very file
    themes |= (on_land := roads.themes(folder, themes["land"], themes["countries"]))
    for name, features in on_land.items():
        quick |= members(name, features)
    write_members(FILE, quick, small={})
    size = FILE.stat().st_size
    print(f"{len(themes)} themes in {size:,} bytes")
    if size > MOST_BYTES:
        raise SystemExit(f"That is more than {MOST_BYTES:,}.")


if __name__ == "__main__":
    main()
