\ ipmkit-lp 1 column x(1) is "x[1]"
\ ipmkit-lp 1 column _2nd is "2nd"
\ ipmkit-lp 1 row a_range is "a range"
\ ipmkit-lp 1 row _free is "free"
\ ipmkit-lp 1 rows a_range and a_range_upper are one range
\ ipmkit-lp 1 column constant holds the constant
Maximize
 obj: + 0.3333333333333333 x(1) + 2 _2nd + 1.5 constant
  + [ - 2 x(1) ^ 2 + 2 x(1) * _2nd - 4 _2nd ^ 2 ] / 2
Subject To
 a_range: + x(1) + _2nd >= 0.1
 a_range_upper: + x(1) + _2nd <= 0.3
 limit: + x(1) - _2nd <= 5
 _free: + 3 x(1) >= -1e+30
Bounds
 -inf <= x(1) <= 4
 -1 <= _2nd <= 7
 constant = 1
Generals
 _2nd
End
