"""MPEG-21 generic bitstream syntax descriptions (gBSD). Nothing here knows a media format."""

DIA = "urn:mpeg:mpeg21:2003:01-DIA-NS"
GBSD = "urn:mpeg:mpeg21:2003:01-DIA-gBSD-NS"
BSDL = "urn:mpeg:mpeg21:2003:01-DIA-BSDL1-NS"
