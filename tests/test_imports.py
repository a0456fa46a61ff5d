"""Imports run one way, as CONTRIBUTING.md maps them."""

import ast
from pathlib import Path

INSTALLED = Path(__file__).parents[1] / "installed"
SHARED = ("errors", "version", "kernel_cache", "arrays", "threads", "black_kernel", "black", "history")
PARTS = ("market", "sample", "instruments", "model", "pricing", "calibration", "simulation", "products")
LIBRARY = [
    f"vdv.{name}"
    for name in (*SHARED, *PARTS, "quoting", "risk", "positions", "front", "dynamics", "reproduce", "hosting")
]
LAYERS = [*LIBRARY, "vdv", "vdv_client", "vdv_storage", "vdv_migrations", "vdv_workers", "vdv_app"]
OFFERED = {"vdv", "vdv.hosting", "vdv.reproduce"}


def layer(module):
    return next((name for name in LAYERS if f"{module}.".startswith(f"{name}.")), None)


def imports():
    """Each pair of a module and the layer of something that it imports, at its top or inside a function."""
    for package in INSTALLED.iterdir():
        for path in package.glob("**/*.py*"):
            if path.suffix in (".py", ".pyi"):
                module = ".".join(path.relative_to(INSTALLED).with_suffix("").parts)
                for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                    if isinstance(node, ast.Import | ast.ImportFrom):
                        prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                        yield from ((module, used) for name in node.names if (used := layer(prefix + name.name)))


def test_no_part_imports_a_later_one_and_the_service_uses_only_what_is_offered():
    found = set(imports())
    assert {layer(module) for module, _ in found} >= set(LAYERS) - {
        "vdv",
        "vdv.hosting",
        "vdv.errors",
        "vdv.version",
        "vdv.kernel_cache",
        "vdv.threads",
    }
    assert [pair for pair in found if LAYERS.index(pair[1]) > LAYERS.index(layer(pair[0]))] == []
    assert [pair for pair in found if not pair[0].startswith("vdv.") and pair[1] in set(LIBRARY) - OFFERED] == []
    assert {used for module, used in found if module.startswith("vdv_client")} == {"vdv_client"}
