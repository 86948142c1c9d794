"""Keys, signatures and their verification. Bytes in, bytes out."""

import logging
import warnings

# pyHanko logs tracebacks for the malformed files that we report ourselves, and imports DSA, which we never use.
for _library in ("pyhanko", "pyhanko_certvalidator"):
    logging.getLogger(_library).addHandler(logging.NullHandler())
warnings.filterwarnings("ignore", message="DSA is deprecated", module="pyhanko")
