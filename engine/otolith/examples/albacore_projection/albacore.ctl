# Title: North Atlantic albacore, projected to 2015
# A PRO-2BOX control file in the 3.0 layout. Weights are in kg, so TACs, yield and SSB are in tonnes.
1      model: 1 diffusion, 2 overlap, 3 two sexes
1      stocks or sexes
500    replicates
80     width of the intervals, per cent
-911   random seed
0      recent recruitments to replace by the curve's
1      stock or sex whose yield is maximised
1      sex that drives recruitment
1      share of the recruits in sex 1
1      weights: 0 from the curve, 1 the curve for the plus group only, 2 as observed
1975 1999 2015   first year, last year of the data, last year projected
1 8              first age, plus age
1997 1999        years that set the selectivity
1976 1996 1975 1995   years of the recruits; years of the spawners
1      recruitment errors: 1 lognormal, 2 additive
# The stock
1      fleets
-1     mean age of the plus group; negative to find it from its weight
0 0 0 0 0.5 1 1 1   maturity by age
# curve, Linf, K, t0, m, a, b, month, offset in months
1 124.74 0.23 -0.9892 1 1.34e-5 3.107 6 0   spawners
1 124.74 0.23 -0.9892 1 1.34e-5 3.107 6 0   the fleet
# Files: type (0 text, 1 binary, -1 text replicates, -9 off) and name
0  quotas.txt
0  numbers.txt
0  f.txt
0  weights.txt
0  catch.txt
0  m.txt
-9 none   selectivity modifiers
0  recruitment.txt
-9 none   transfers
-9 none   discards
# What version 3.0 adds
-9 none   recruitment multipliers
-9 none   standard errors of N
0  f_errors.txt   standard errors of F in 1999
0      variation of M
0 0    bias correction; estimate the autocorrelation
0.2 0.3 0.4   SPR targets
-999   F of stock 2 over F of stock 1
