import io
from collections.abc import Mapping
from typing import IO, Any

from django.utils.translation import gettext as _
from rest_framework import parsers
from rest_framework.exceptions import ParseError

from risk import limits
from risk.core.errors import TooLarge


class JSONParser(parsers.JSONParser):
    """With a limit on size, which Django applies to forms only, and on depth."""

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        body = stream.read(limits.UPLOAD_BYTES + 1)
        if len(body) > limits.UPLOAD_BYTES:
            raise TooLarge.over(limits.UPLOAD_BYTES)
        try:
            return super().parse(io.BytesIO(body), media_type, parser_context)
        except RecursionError as error:
            raise ParseError(_("The JSON is nested too deeply.")) from error
