"""Print pip constraints that hold every dependency at the oldest version that settings.ini allows."""

import re
from configparser import ConfigParser
from pathlib import Path

# This runs before anything is installed, so it cannot import `book`.
SETTINGS = Path(__file__).resolve().parent.parent / "settings.ini"


def pins() -> list[str]:
    """`name==floor` for each requirement of the package and its extras."""
    parser = ConfigParser()
    parser.read(SETTINGS, encoding="utf-8")
    lists = (value for key, value in parser["DEFAULT"].items() if key.endswith("requirements"))
    found = []
    for requirement in sorted({word for value in lists for word in value.split()}):
        floor = re.match(r"([\w.-]+)(?:\[.*\])?>=([^,]+)", requirement)
        if not floor:
            raise SystemExit(f"settings.ini: give {requirement} a floor, as name>=version")
        found.append(f"{floor[1]}=={floor[2]}")
    return found


if __name__ == "__main__":
    print(*pins(), sep="\n")
