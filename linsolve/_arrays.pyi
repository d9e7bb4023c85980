# Only compiled code uses this module, through `_arrays.pxd`.
