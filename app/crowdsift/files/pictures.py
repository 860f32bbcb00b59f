"""Checking an uploaded picture, and making the clean copies that are served."""

import io
import warnings
from contextlib import suppress
from typing import IO, NamedTuple

from PIL import Image, ImageCms, ImageOps

from crowdsift import limits
from crowdsift.errors import InputError, TooLarge, quoted

EXTENSIONS = {".jpg", ".jpeg", ".jfif", ".png", ".gif", ".webp", ".bmp", ".tif", ".tiff", ".avif"}
# Pictures too, but none that can be read here. They must not be left out in silence.
UNSUPPORTED = {".heic", ".heif", ".svg"}
_FORMATS = ("JPEG", "PNG", "GIF", "WEBP", "BMP", "TIFF", "AVIF")
_SIGNATURES = (b"\xff\xd8\xff", b"\x89PNG", b"GIF8", b"RIFF", b"II*\0", b"MM\0*")
TILE_PIXELS, LARGE_PIXELS = 480, 1600

# The limits below are checked before any pixel is decoded.
Image.MAX_IMAGE_PIXELS = None


class Picture(NamedTuple):
    media_type: str
    tile: bytes
    large: bytes | None  # None when the tile already holds every pixel


def looks_like_picture(head: bytes) -> bool:
    return head.startswith(_SIGNATURES) or head[4:8] == b"ftyp"


def prepare(source: IO[bytes], name: str) -> Picture:
    """Upright, in sRGB, resized, and with nothing but pixels left."""
    data = source.read(limits.PICTURE_BYTES + 1)
    if len(data) > limits.PICTURE_BYTES:
        raise TooLarge(f"{quoted(name, 200)} has more than {limits.PICTURE_BYTES >> 20} MB.")
    try:
        with warnings.catch_warnings(action="ignore"):
            image, photo = _decode(data, name)
    except TooLarge:
        raise
    except Exception:  # a damaged picture can raise nearly anything
        raise InputError(
            f"{quoted(name, 200)} is damaged, or is not a JPEG, PNG, WebP, GIF, BMP, TIFF or AVIF "
            "picture. Convert it or leave it out."
        ) from None
    if max(image.size) <= TILE_PIXELS:
        return Picture("image/jpeg" if photo else "image/png", _encode(image, photo), None)
    large = _encode(image, True)
    image.thumbnail((TILE_PIXELS, TILE_PIXELS))
    return Picture("image/jpeg", _encode(image, True), large)


def _decode(data: bytes, name: str) -> tuple[Image.Image, bool]:
    image: Image.Image = Image.open(io.BytesIO(data), formats=_FORMATS)
    photo = image.format in ("JPEG", "MPO")
    # A progressive JPEG is held whole while it is decoded, whatever size is asked for.
    scalable = photo and not image.info.get("progressive")
    most = limits.JPEG_PIXELS if scalable else limits.PICTURE_PIXELS
    if image.width * image.height > most:
        raise TooLarge(f"{quoted(name, 200)} has more than {most:,} pixels. Make it smaller.")
    image.draft(None, (LARGE_PIXELS, LARGE_PIXELS))
    profile = image.info.get("icc_profile")
    image.load()
    with suppress(Exception):  # broken metadata is no reason to refuse the pixels
        ImageOps.exif_transpose(image, in_place=True)
    if image.mode.startswith("I"):
        image = image.convert("I").point(lambda level: level * (1 / 256)).convert("L")
    if image.has_transparency_data:
        image = image.convert("RGBA")
    elif image.mode not in ("RGB", "L", "CMYK"):
        image = image.convert("RGB")
    image.thumbnail((LARGE_PIXELS, LARGE_PIXELS))
    if profile and image.mode in ("RGB", "CMYK"):
        with suppress(ImageCms.PyCMSError):
            srgb = ImageCms.createProfile("sRGB")
            converted = ImageCms.profileToProfile(
                image, io.BytesIO(profile), srgb, outputMode="RGB"
            )
            image = converted or image
    # A new image carries no metadata.
    clean = Image.new("RGB", image.size, "white")
    clean.paste(image, mask=image if image.mode == "RGBA" else None)
    return clean, photo


def _encode(image: Image.Image, photo: bool) -> bytes:
    out = io.BytesIO()
    image.save(out, "JPEG" if photo else "PNG", quality=86)
    return out.getvalue()
