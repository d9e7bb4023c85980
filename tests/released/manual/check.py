from mychol import MyCholesky

import ipm
from linsolve.testing import check_backend

check_backend(MyCholesky)

problem = ipm.LP([3, 5], [[1, 2], [3, 2]], row_upper=[14, 18], maximize=True)
result = ipm.solve(problem, backend=MyCholesky, presolve=False)
print(result.status, round(result.objective, 5), result.kkt.backend)  # optimal 36.0 mychol
