from scipy.linalg import LinAlgError, cho_factor, cho_solve

from linsolve import CheckedBackend, FactorError, FactorInfo, Kind


class MyCholesky(CheckedBackend):
    name = "mychol"
    kinds = frozenset({Kind.DEFINITE})

    def _analyse(self, pattern, permutation):  # once
        self.pattern = pattern
        self.factor_nonzeros = pattern.size * (pattern.size + 1) // 2

    def _factor(self, values):  # each iteration
        try:
            self.cholesky = cho_factor(self.pattern.matrix(values).toarray())
        except LinAlgError as error:
            raise FactorError(str(error)) from error
        return FactorInfo()

    def _solve(self, rhs):  # several times an iteration; a vector or a matrix
        return cho_solve(self.cholesky, rhs)
