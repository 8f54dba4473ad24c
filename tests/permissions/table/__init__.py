import pkgutil
from importlib import import_module

PARTS = [import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]
PARTS.sort(key=lambda part: not part.__name__.endswith(".core"))
TABLE = [line for part in PARTS for line in part.ROUTES]
