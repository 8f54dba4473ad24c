import os

from django.core.wsgi import get_wsgi_application

from fmea_site import charsets

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fmea_site.settings")
application = charsets.checked(get_wsgi_application())
