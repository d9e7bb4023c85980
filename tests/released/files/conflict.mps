NAME          PROBLEM
ROWS
 N  OBJ
 G  demand
COLUMNS
    x         OBJ       1
    x         demand    1
    y         OBJ       1
    y         demand    1
RHS
    RHS       demand    3
BOUNDS
 UP BND       x         1
 UP BND       y         1
ENDATA
