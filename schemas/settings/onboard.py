"""The analysis of onboard logs."""

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from aisfuel.schemas.settings.section import Section


class OnboardSettings(Section):
    """The analysis of onboard logs by `curves` and `performance`."""

    max_unreadable: float = Field(default=0.001, ge=0, le=1)
    """A log is refused if a larger share of its rows have a cell that cannot be read."""
    min_speed_kn: PositiveFloat = 6.0
    """The ship is on passage above this speed."""
    min_report_hours: PositiveFloat = 12.0
    """A shorter report is not steady running; at most half the log's usual row is asked for."""
    steady_change_kn: PositiveFloat = 1.5
    """Sensor data are steady where the hourly speed changes by no more than this."""
    voyage_break_hours: PositiveFloat = 12.0
    """In a log with no events, this long off passage starts a new voyage."""
    voyage_break_draught_m: PositiveFloat = 0.5
    """In a log with no events, a step in draught of this size starts a new voyage."""

    min_training_rows: int = Field(default=20, ge=10)
    """Fewest rows of steady running from which curves are learned."""
    training_share: float = Field(default=0.7, ge=0.5, le=0.9)
    """Share of the log, from its start, that trains the model that is scored on the rest."""
    hidden_neurons: PositiveInt = 20
    """Neurons in the network's one tanh layer (Fam et al., section 3)."""
    networks: PositiveInt = 5
    """Networks trained from different starting weights and averaged."""
    weight_decay: NonNegativeFloat = 2.0
    """L2 penalty on the network's weights; its effect fades as the log grows."""
    cube_law_share: float = Field(default=0.2, ge=0, le=1)
    """Weight of a cube law with weather terms in a prediction; 0 leaves the network alone."""
    outlier_factor: float = Field(default=2.5, gt=1)
    """Fuel this many times above or below a robust fit is a slip, and is not learned from."""
    min_profile_share: float = Field(default=0.05, ge=0, le=0.5)
    """An operating profile with a smaller share of the rows joins its neighbour."""

    block_max_step_s: float = Field(default=120.0, gt=0, le=300)
    """Records further apart than this are not filtered in ten-minute blocks."""
    block_rpm_sd: PositiveFloat = 3.0
    """A block whose shaft speed has a larger standard deviation is dropped (ISO 19030-2)."""
    block_speed_sd_kn: PositiveFloat = 0.5
    """The same for speed through water and over ground (ISO 19030-2)."""
    block_rudder_sd_deg: PositiveFloat = 1.0
    """The same for the rudder angle (ISO 19030-2)."""
    min_water_temp_c: float = 2.0
    """Reference conditions need warmer water (ISO 19030-2)."""
    max_wind_m_s: PositiveFloat = 7.9
    """Reference conditions allow this true wind (ISO 19030-2)."""
    max_rudder_deg: PositiveFloat = 5.0
    """Reference conditions allow this rudder angle (ISO 19030-2)."""
    displacement_tolerance: PositiveFloat = 0.05
    """A given reference curve holds within this share of its displacement."""
    trim_tolerance: PositiveFloat = 0.002
    """A given reference curve holds within this share of Lpp of its trim."""
    max_record_loss_percent: float = Field(default=40.0, gt=0, lt=100)
    """A record whose speed is further from the reference curve is dropped as a wrong figure."""
    propulsive_efficiency: float = Field(default=0.7, gt=0, le=1)
    """Turns wind resistance into shaft power (ISO 19030-2's default)."""
    beam_per_draught: PositiveFloat = 2.6
    """With no register, the beam is this many times the log's deepest draught."""
    area_per_beam_squared: PositiveFloat = 0.5
    """With no register, the frontal area at the deepest draught is this share of beam²."""
    clean_hull_days: PositiveFloat = 30.0
    """A reference curve fitted to the log is a clean hull's if it dates this soon after docking."""
    short_period_days: PositiveInt = 91
    """Period of the maintenance trigger and maintenance effect indicators."""
    long_period_days: PositiveInt = 365
    """Period of the dry-docking and in-service indicators."""

    miso_max_step_s: PositiveFloat = 15.0
    """MISO refuses records further apart than this."""
    miso_block_samples: int = Field(default=1024, ge=128)
    """Samples in a block of the spectral analysis."""
    miso_min_blocks: int = Field(default=8, ge=6)
    """Fewest blocks over which spectra are averaged."""
    miso_max_gap_s: NonNegativeFloat = 60.0
    """Longer gaps in the records end a block; shorter ones are interpolated."""
    miso_speed_sd_kn: PositiveFloat = 1.5
    """A block whose speed has a larger standard deviation is a manoeuvre, and is left out."""
    miso_shortest_period_s: PositiveFloat = 60.0
    """Gains and delays are fitted to fluctuations at least this slow."""
    miso_max_delay_s: PositiveFloat = 300.0
    """Delays are sought up to this size."""
    miso_gain_error: PositiveFloat = 0.2
    """A gain whose standard error is a larger share of it is unresolved, and is not used."""
    miso_voyage_gain_error: PositiveFloat = 0.03
    """A voyage uses its own gain if it is known this well, and else the whole log's."""

    min_loss_days: PositiveInt = 10
    """A run uses a measured speed loss only if it rests on this many days."""
    max_loss_percent: float = Field(default=25.0, gt=0, lt=100)
    """A larger speed loss points to a wrong sensor or curve, and a run does not use it."""
