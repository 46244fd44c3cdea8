vars a b c
rules
  a >= 1 -> a' = a - 1, b' = b + 1;
  b >= 2 -> b' = b - 2, c' = c + 1;
init a >= 1, b = 0, c = 0
target c >= 3
