* ipmkit-mps 1 row a_range is "a range"
* ipmkit-mps 1 free free
NAME          PROBLEM
OBJSENSE
    MAX
ROWS
 N  OBJ
 G  a_range
 L  limit
 N  free
COLUMNS
    x[1]      OBJ       0.3333333333333333
    x[1]      a_range   1
    x[1]      limit     1
    x[1]      free      3
    MARKER    'MARKER'                 'INTORG'
    2nd       OBJ       2
    2nd       a_range   1
    2nd       limit     -1
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       OBJ       -1.5
    RHS       a_range   0.1
    RHS       limit     5
RANGES
    RNG       a_range   0.19999999999999998
BOUNDS
 MI BND       x[1]
 UP BND       x[1]      4
 UP BND       2nd       7
 LO BND       2nd       -1
QUADOBJ
    x[1]      x[1]      -2
    x[1]      2nd       1
    2nd       2nd       -4
ENDATA
