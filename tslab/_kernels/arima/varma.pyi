from tslab._kernels.arima.arma import Whitener

class VectorWhitener(Whitener):
    def __init__(self, p: int, q: int, m: int, columns: int) -> None: ...
