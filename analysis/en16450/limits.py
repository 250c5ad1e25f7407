"""The criteria of Table 1 that are tested in the laboratory, and the conditions of Table 2."""

from analysis.verdicts import Limit, Sense

DAILY_RANGE = Limit("Table 1, row 1", "measuring range, 24 h", 1000, "ug/m3", Sense.AT_LEAST)
HOURLY_RANGE = Limit("Table 1, row 1", "measuring range, 1 h", 10_000, "ug/m3", Sense.AT_LEAST)
NEGATIVE_SIGNAL = Limit("Table 1, row 2", "negative signal", 0, "ug/m3", Sense.BELOW)
ZERO_LEVEL = Limit("7.4.3", "zero level", 2.0, "ug/m3")
DETECTION_LIMIT = Limit("7.4.3", "detection limit", 2.0, "ug/m3", Sense.AT_MOST)
FLOW_ACCURACY = Limit("7.4.4", "flow accuracy", 2.0, "%")
AVERAGE_FLOW = Limit("7.4.5", "averaged flow", 2.0, "%")
INSTANT_FLOW = Limit("7.4.5", "instantaneous flow", 5.0, "%")
LEAK_RATE = Limit("7.4.6", "leak rate", 2.0, "%")
ZERO_TEMPERATURE = Limit("7.4.7", "zero", 2.0, "ug/m3")
SPAN_TEMPERATURE = Limit("7.4.7", "span", 5.0, "%")
SPAN_VOLTAGE = Limit("7.4.8", "span", 5.0, "%")
SETTINGS_LOST = Limit("Table 1, row 10", "settings lost in a mains failure", 0, "", Sense.AT_MOST)
HUMIDITY = Limit("7.4.9", "effect of humidity", 2.0, "ug/m3")
PARAMETERS_MISSING = Limit("7.5.4", "operational parameters missing", 0, "", Sense.AT_MOST)

ZERO_DAYS = 15  # 7.4.3
DETECTION_FACTOR = 3.3  # 7.4.3
FLOW_MEASUREMENTS = 10  # 7.4.4
FLOW_PERIOD = 3600.0  # 7.4.4, s
FLOW_METER_UNCERTAINTY = 1.0  # 7.4.4, % of the flow, expanded
CONSTANCY_PERIOD = 86_400.0  # 7.4.5, s
RESULTS_PER_SETTING = 3  # 7.4.7, 7.4.8
AC_VOLTS = (195.0, 230.0, 253.0)  # 7.4.8
DC_SWING = 0.10  # 7.4.8
HUMIDITIES = (40.0, 90.0)  # 7.4.9, %
HUMIDITY_RATE = 25.0  # 7.4.9, %/h
HUMID_AIR_EXCESS = 0.10  # 7.4.9 a)

# Table 2
ROOM_TEMPERATURES = (20.0, 23.0)
TEMPERATURE_STABILITY = 2.0  # K
VOLTAGE_STABILITY = 0.01
FLOW_STABILITY = 0.01

# Our own choices, where the standard gives no figure.
CONSTANCY_COVERAGE = 0.90
LEAK_RISE_SHARE = 0.20  # of the vacuum; beyond it the rise slows down and would flatter the leak
LEAST_VACUUM = 50.0  # hPa
STIMULUS_EXCESS = 1.10
NEGATIVE_STIMULUS = 10.0  # µg/m³ below the monitor's zero
SETTLED = 0.2  # µg/m³ still to come: a tenth of the limits at zero
SETTLED_SHARE = 0.003  # the same of a span, whose limit is 5 %
#: By how much the chamber's own sensor may differ from the reference: in K, and in % RH.
SENSORS_AGREE = {"temperature": 3.0, "humidity": 10.0}
