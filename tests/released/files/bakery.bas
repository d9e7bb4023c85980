NAME          BASIS
 XU bread     butter
 XU croiss    oven
 UL cake      _dummy_
ENDATA
