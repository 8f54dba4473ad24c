import pkgutil
from importlib import import_module
from typing import Any

from risk import api

urlpatterns: list[Any] = []
for _module in pkgutil.iter_modules(api.__path__):
    if _module.name != "urls":
        try:
            urlpatterns += getattr(import_module(f"risk.api.{_module.name}"), "urlpatterns", [])
        except Exception:
            import traceback

            traceback.print_exc()
app_name = "api"
