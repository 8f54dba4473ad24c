import json
import random
import unicodedata

import pytest
import typst

from risk.exports.report import typesetter

# PDF/A forbids the box for a missing character, so typst itself refuses such text: a witness apart from the probe.
STRICT = b"""
#let (families, characters) = json(bytes(sys.inputs.data))
#set text(font: families)
#for character in characters [#character #strong(character) ]
"""


def strictly(characters, fonts, families):
    data = json.dumps([families, characters])
    typst.compile(STRICT, font_paths=fonts, sys_inputs={"data": data}, pdf_standards=["a-2b"])


@pytest.mark.parametrize("system_fonts", [False, True])
def test_exactly_the_characters_that_no_font_has_are_found(system_fonts):
    fonts = typst.Fonts(include_system_fonts=system_fonts)
    drawn = map(
        chr, random.Random(1).sample([*range(0xA1, 0x3400), *range(0x4E00, 0x4F00), *range(0x12000, 0x12100)], 150)
    )
    characters = "".join(one for one in drawn if unicodedata.category(one)[0] in "LNPS")

    families = typesetter.families_for(characters, fonts)
    missing = typesetter.missing_from(fonts, families, characters)

    strictly([one for one in characters if one not in missing], fonts, families)
    assert system_fonts or len(missing) > 10
    for character in missing[:5]:
        with pytest.raises(typst.TypstError):
            strictly([character], fonts, families)
