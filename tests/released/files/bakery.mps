* A bakery's day: how many trays of each product earn the most?
* The best plan is 30 of bread, 20 of croissants and 10 of cake, and it earns 1160.
NAME          BAKERY
OBJSENSE
    MAX
ROWS
 N  profit
 L  flour
 L  butter
 L  oven
 G  orders
COLUMNS
    bread     profit              14   flour                4
    bread     oven                 2   orders               1
    croiss    profit              22   flour                2
    croiss    butter               2   oven                 1
    croiss    orders               1
    cake      profit              30   flour                1
    cake      butter               1   oven                 3
RHS
    stock     flour              200   butter              50
    stock     oven               110   orders              25
BOUNDS
 UP demand    cake                10
ENDATA
