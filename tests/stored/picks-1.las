~Version ---------------------------------------------------
VERS.   2.0 : CWLS log ASCII Standard -VERSION 2.0
WRAP.    NO : One line per depth step
DLM . SPACE : Column Data Section Delimiter
~Well ------------------------------------------------------
STRT.m 0.9997 : START DEPTH
STOP.m 0.9997 : STOP DEPTH
STEP.m      0 : STEP
NULL. -999.25 : NULL VALUE
COMP.         : COMPANY
WELL.         : WELL
FLD .         : FIELD
LOC .         : LOCATION
PROV.         : PROVINCE
CNTY.         : COUNTY
STAT.         : STATE
CTRY.         : COUNTRY
SRVC.         : SERVICE COMPANY
DATE.         : DATE
UWI .         : UNIQUE WELL ID
API .         : API NUMBER
~Curve Information -----------------------------------------
DEPT   .m    : Measured depth of the plane on the hole axis
KIND   .     : Kind (1 fracture, 2 bedding)
DPTR   .deg  : True dip
DPAZ   .deg  : True dip azimuth
DPAP   .deg  : Apparent dip
AZAP   .deg  : Apparent dip azimuth
CONF   .     : Confidence, 0 to 1
POLA   .     : Polarity (1 dark, 2 bright, 3 darker-below, 4 brighter-below)
DEPT_SE.m    : Standard error of depth
DPTR_SE.deg  : Standard error of true dip
DPAZ_SE.deg  : Standard error of true azimuth
DPAP_SE.deg  : Standard error of apparent dip
AZAP_SE.deg  : Standard error of apparent azimuth
CHI2   .     : Chi-square of the sinusoid
NDOF   .     : Degrees of freedom
PVAL   .     : P-value of chi-square
COVR   .     : Share of the wall on which the trace is visible
HDIA   .m    : Hole diameter used
AREF   .     : Zero of apparent azimuth (1 north, 2 high-side)
DEVI   .deg  : Hole deviation used
HAZI   .deg  : Hole azimuth used
DECL   .deg  : Declination added
~Params ----------------------------------------------------
DIPWISE. 1 : Picks format version
~Other -----------------------------------------------------
~ASCII -----------------------------------------------------
    0.99970    1.00000   49.93000  119.64000   49.92900  119.64000    1.00000    1.00000    0.00042    0.13900    0.28700    0.13900    0.28700    0.08000   21.00000    1.00000    1.00000    0.20000    1.00000    0.00000    0.00000    0.00000
