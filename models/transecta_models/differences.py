"""A version of a survey, stored as its difference from an earlier one.

Zstandard packs the new archive with the old one as its prefix, so that whatever they share is only pointed to.
"""

import sys

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_WINDOWS = (20, 30)
"""The least and the greatest power of two for the bytes within which a repeat is found."""


def difference(base: bytes, content: bytes) -> bytes:
    """What must be stored besides `base` to have `content`. Neither should be compressed."""
    window = min(max((len(base) + len(content)).bit_length(), _WINDOWS[0]), _WINDOWS[1])
    options = {
        zstd.CompressionParameter.window_log: window,
        zstd.CompressionParameter.enable_long_distance_matching: True,
        zstd.CompressionParameter.checksum_flag: True,
    }
    return zstd.compress(content, options=options, zstd_dict=zstd.ZstdDict(base, is_raw=True).as_prefix)  # type: ignore[arg-type]


def restored(base: bytes, stored: bytes) -> bytes:
    """The content that `difference` was given. With another base, its checksum fails."""
    options = {zstd.DecompressionParameter.window_log_max: _WINDOWS[1]}
    return zstd.decompress(stored, options=options, zstd_dict=zstd.ZstdDict(base, is_raw=True).as_prefix)  # type: ignore[arg-type]
