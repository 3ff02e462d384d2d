"""An ARMA recursion that starts at time 0, and its moments."""
