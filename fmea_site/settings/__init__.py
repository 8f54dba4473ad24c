"""Settings, all from the environment. With none set, everything lives in one folder and one process."""

from fmea_site import environment
from fmea_site.settings.accounts import *
from fmea_site.settings.api import *
from fmea_site.settings.security import *
from fmea_site.settings.services import *
from fmea_site.settings.web import *

environment.refuse_misspelt()
