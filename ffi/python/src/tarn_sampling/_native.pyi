"""The extension module that cffi makes of tarn.h and native/glue.h. Each call of `lib` releases the GIL."""

from typing import Any

ffi: Any
lib: Any
