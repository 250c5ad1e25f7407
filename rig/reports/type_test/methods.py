"""How each laboratory test is carried out and evaluated, in the words of a report."""

from typing import NamedTuple


class Method(NamedTuple):
    """`rows` are those of Table 1 that it tests."""

    rows: tuple[int, ...]
    method: str
    evaluation: str
    uncertainty: str


_COUNTED = "The result is a count or an observation, and has no measurement uncertainty."
_VISITS = (
    "The scatter of a visit's mean is the larger of what its own results give and of the scatter "
    "among the three nominal visits. The {} enters through the slope that was found."
)

METHODS = {
    "en16450.warm_up": Method(
        (),
        "The monitors run under the conditions of Table 2 for the warm-up time.",
        "The time given is compared with the time required. Valid readings must follow it.",
        "The time is that of the computer's clock, whose uncertainty is negligible here.",
    ),
    "en16450.measuring_range": Method(
        (1,),
        "The standard prescribes no method. A signal 10 % above the top of the range is applied, "
        "or the range is read from the monitor's settings.",
        "The mean reading under the signal, or the setting, must reach the top of each range.",
        "The standard deviation of the mean reading. The level of the signal does not enter.",
    ),
    "en16450.negative_signals": Method(
        (2,),
        "The standard prescribes no method. A negative signal is applied in zero air.",
        "The readings must be below zero on average, and the lowest is given. Readings pinned to a "
        "floor fail.",
        "The scatter of a single reading, from successive differences.",
    ),
    "en16450.zero_level": Method(
        (3,),
        "The monitors sample zero air for 15 separate periods of 24 h. A day counts with 75 % of "
        "its values; for one that does not, another is added.",
        "The zero level is the mean of the daily means, and its magnitude is judged. The detection "
        "limit is 3.3 times their standard deviation s.",
        "s/√n for the zero level, and 3.3·s/√(2(n − 1)) for the detection limit. What the zero air "
        "still holds is not measured, and not included.",
    ),
    "en16450.flow_accuracy": Method(
        (4,),
        "After stabilising at each temperature, a reference meter on the inlet gives at least ten "
        "measurements at equal intervals over at least one hour.",
        "Each reading is brought to the conditions of the operational flow rate by the gas law. "
        "The mean of the measurements is compared with that flow rate.",
        "The standard deviation of the mean, and the certificates of the meter and of the "
        "thermometer and barometer that give the conditions at the inlet.",
    ),
    "en16450.flow_constancy": Method(
        (5,),
        "A reference meter records the flow for at least 24 h at each filter loading.",
        "The averaged flow is the period's mean, and the instantaneous flow the one-minute mean "
        "farthest from the operational flow rate. 90 % of the readings are required.",
        "The scatter of the one-minute means, and the certificates of the meter and of the "
        "thermometer and barometer that give the conditions at the inlet.",
    ),
    "en16450.leak_tightness": Method(
        (6,),
        "The inlet is sealed, and the leak is found from the rise of pressure in the evacuated "
        "line, from a flow meter or by the monitor's own test.",
        "The standard gives no formula. From a rise, V_L = ΔP·V_sys/(P_0·Δt), until a fifth of "
        "the vacuum is lost. V_L is given as a share of the sample flow.",
        "The scatter of the readings, the certificate of the gauge or meter, and the uncertainty "
        "of the system's volume. A monitor's own test states none.",
    ),
    "en16450.temperature": Method(
        (7, 8),
        "The chamber goes to the nominal, lowest, nominal, highest and nominal temperature. After "
        "stabilising at each, at least three results are taken at zero and three at span.",
        "The mean at each extreme is compared with the mean of all three nominal visits.",
        _VISITS.format("thermometer's certificate"),
    ),
    "en16450.voltage": Method(
        (9,),
        "The supply goes to the nominal, lowest, nominal, highest and nominal voltage. After "
        "stabilising at each, at least three results are taken at span.",
        "The mean at each extreme is compared with the mean of all three nominal visits.",
        _VISITS.format("power source's certificate"),
    ),
    "en16450.humidity": Method(
        (11,),
        "The monitors sample zero air whose humidity goes from 40 % to 90 % and back. At each "
        "level the time to equilibrium and one reading are recorded.",
        "The reading at 90 %, less whichever reading at 40 % lies farther from it.",
        "The standard deviations of the two means. The hygrometer's certificate enters through "
        "the slope that was found.",
    ),
    "en16450.mains_failure": Method(
        (10,),
        "The standard prescribes no method. The supply is switched off and on again, and the "
        "settings are compared before and after.",
        "No setting may have changed, and valid readings must return unaided within the time "
        "that the laboratory allows.",
        "The restart is seen at the next poll, so its time is an upper bound. The rest is a count.",
    ),
    "en16450.operational_parameters": Method(
        (13,),
        "All channels of the monitors are recorded over their data connection.",
        "Each parameter that applies to the monitor must arrive with 75 % of its values.",
        _COUNTED,
    ),
}
