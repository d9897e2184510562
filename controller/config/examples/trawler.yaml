# nh3guard vessel file. The ship in it is made up: a freezer trawler with a separate
# refrigeration machinery room. Put in your own spaces, tags and node ids, then run
#
#   nh3guard check vessel.yaml              the design against the class rules
#   nh3guard probe --config vessel.yaml     each node id against the real PLC
#
# docs/configuration.md lists every key, with its default and its limits.
version: 1
vessel:
  id: trawler             # used in MQTT topics: letters, digits, - and _
  name: Example trawler   # shown to people: any text
  length_m: 62
rules: abs-2019           # or cr-2024. Both alarm at 25 ppm, shut down at 300 and cut power at 10,000.

timing:
  poll: 50ms              # how often every point is read
  clear_after: 5s         # gas must stay below 80 % of a set point for this long to clear
  silence_for: 30s        # silenced sounders start again after this
  escalate_after: 2m      # the engineers are called if nobody has acknowledged by then

# One entry for each PLC. With more than one, add "link: NAME" to every point.
links:
  plc:
    endpoint: opc.tcp://127.0.0.1:4840
    security: none        # neither signed nor encrypted. Aboard, prefer these four lines:
    # security: Basic256Sha256
    # server_fingerprint: ...       # "nh3guard probe" prints it
    # username: nh3guard
    # password_file: plc.password   # beside this file; a password is never written here
    timeout: 1s
    heartbeat: ns=1;s=PLC.Heartbeat   # a value that the PLC's program keeps changing
    watchdog: ns=1;s=NH3.Watchdog     # nh3guard keeps toggling it; program the PLC to fail safe when it stops

mqtt:
  broker: embedded        # on 127.0.0.1:1883. Or the ship's own, such as mqtts://broker.example:8883

# Each alarm tells the crew what to do. To use your emergency plan's words:
# guidance:
#   gas_shutdown: Muster on the foredeck, upwind. Two go in, suited, on the chief's order.

spaces:
  # At 300 ppm here: water screens, deluge, gas evacuation and the shutdown steps.
  - id: machinery
    name: Refrigeration machinery room
    kind: machinery
    # alarm_ppm: 20       # a set point may be lowered, never raised
    # on_blind: shutdown  # also stop the plant when no detector here is healthy
    # The design figures, which "nh3guard check" holds against the rules:
    floor_area_m2: 70
    volume_m3: 245
    largest_charge_kg: 1800
    ventilation: {normal_m3_h: 7500, evacuation_m3_h: 3500, outlet_distance_m: 12, outlet_height_m: 2.5}
    deluge: {flow_l_min: 360, tank_l: 11000, drainage_l_min: 460}
    detectors:
      # A node gives ppm, unless signal says milliamps or raw_range says counts.
      - {tag: AT-101, node: ns=1;s=AT-101, range_ppm: 1000, position: Above compressor 1}
      - {tag: AT-102, node: ns=1;s=AT-102, range_ppm: 1000, signal: 4-20mA, position: Above the receiver}
      # A wide-range head is too coarse for 25 ppm, so it serves the top level alone.
      - {tag: AT-103, node: ns=1;s=AT-103, range_ppm: 20000, levels: [de_energise]}
      - {tag: AT-104, node: ns=1;s=AT-104, range_ppm: 1000, exhaust_duct: true}
    inputs:
      # With low or high an input is a measurement; without, a contact.
      - {tag: FS-101, node: ns=1;s=FS-101, kind: ventilation_running}
      - {tag: PH-101, node: ns=1;s=PH-101, kind: condenser_ph, high: 9}
      - {tag: LT-101, node: ns=1;s=LT-101, kind: dump_tank_level, low: 60, unit: "%"}
      - {tag: LT-102, node: ns=1;s=LT-102, kind: deluge_tank_level, low: 80, unit: "%"}
      - {tag: PT-101, node: ns=1;s=PT-101, kind: deluge_pressure, low: 4, unit: bar}
      - {tag: LS-101, node: ns=1;s=LS-101, kind: bilge_high}
      # A button belongs to the space that it protects, wherever it is mounted.
      - {tag: HS-101, node: ns=1;s=HS-101, kind: deluge_button}
      - {tag: HS-102, node: ns=1;s=HS-102, kind: water_screen_button}
      - {tag: HS-103, node: ns=1;s=HS-103, kind: evacuation_button}
      - {tag: HS-104, node: ns=1;s=HS-104, kind: emergency_stop_button}
    outputs:
      - {tag: HORN-101, node: ns=1;s=HORN-101, kind: sounder}
      - {tag: LAMP-101, node: ns=1;s=LAMP-101, kind: beacon}
      - {tag: SCREEN-101, node: ns=1;s=SCREEN-101, kind: water_screen}
      - {tag: DELUGE-101, node: ns=1;s=DELUGE-101, kind: deluge}
      # Feedback that does not come in time raises an alarm, and starts any standby pump.
      - {tag: PUMP-101, node: ns=1;s=PUMP-101, kind: deluge_pump, feedback: ns=1;s=PUMP-101.FB, within: 2s}
      - {tag: PUMP-102, node: ns=1;s=PUMP-102, kind: deluge_pump, feedback: ns=1;s=PUMP-102.FB, within: 2s, standby_for: PUMP-101}
      - {tag: FAN-101, node: ns=1;s=FAN-101, kind: gas_evacuation, feedback: ns=1;s=FAN-101.FB, within: 2s}
      # The plant maker's stop sequence, timed by after. With invert, false means act.
      - {tag: KING-101, node: ns=1;s=KING-101, kind: shutdown, name: Close the receiver outlet, invert: true}
      - {tag: COMP-101, node: ns=1;s=COMP-101, kind: shutdown, name: Stop the compressors, invert: true, after: 2s}
      # At 10,000 ppm. It must leave the fans, the detectors and the emergency lights powered.
      - {tag: POWER-101, node: ns=1;s=POWER-101, kind: power_isolation, feedback: ns=1;s=POWER-101.FB, within: 2s}

  # Gas in a corridor or a store also trips the space that it serves.
  - id: corridor
    name: Machinery room access corridor
    kind: corridor
    serves: machinery
    detectors:
      - {tag: AT-111, node: ns=1;s=AT-111, range_ppm: 1000}
    outputs:
      - {tag: HORN-111, node: ns=1;s=HORN-111, kind: sounder}
      - {tag: LAMP-111, node: ns=1;s=LAMP-111, kind: beacon}

  - id: store
    name: Ammonia cylinder store
    kind: storage
    serves: machinery
    detectors:
      - {tag: AT-121, node: ns=1;s=AT-121, range_ppm: 1000}
      - {tag: AT-122, node: ns=1;s=AT-122, range_ppm: 10000, levels: [de_energise]}
    outputs:
      - {tag: HORN-121, node: ns=1;s=HORN-121, kind: sounder}
      - {tag: LAMP-121, node: ns=1;s=LAMP-121, kind: beacon}
      - {tag: POWER-121, node: ns=1;s=POWER-121, kind: power_isolation}

  # A lifting relief valve alarms the control stations at 50 ppm, and trips nothing.
  - id: relief
    name: Relief valve discharge
    kind: relief_line
    serves: machinery
    detectors:
      - {tag: AT-131, node: ns=1;s=AT-131, range_ppm: 10000}

  # A leak in a refrigerated space shuts that branch only. Its water screens start by hand.
  - id: factory
    name: Factory deck
    kind: refrigerated
    floor_area_m2: 72
    volume_m3: 180
    branch_charge_kg: 5   # the ammonia between its two valves
    release_sources: [Plate freezer 1, Plate freezer 2]   # each needs a detector above it
    deluge: {flow_l_min: 360, tank_l: 11000, drainage_l_min: 460}
    detectors:
      - {tag: AT-201, node: ns=1;s=AT-201, range_ppm: 1000, above: Plate freezer 1}
      - {tag: AT-202, node: ns=1;s=AT-202, range_ppm: 1000, above: Plate freezer 2}
    inputs:
      - {tag: HS-201, node: ns=1;s=HS-201, kind: water_screen_button}
    outputs:
      - {tag: HORN-201, node: ns=1;s=HORN-201, kind: sounder}
      - {tag: LAMP-201, node: ns=1;s=LAMP-201, kind: beacon}
      - {tag: SCREEN-201, node: ns=1;s=SCREEN-201, kind: water_screen}
      - {tag: DELUGE-201, node: ns=1;s=DELUGE-201, kind: deluge}
      - {tag: XV-201, node: ns=1;s=XV-201, kind: isolation_valve, line: supply, invert: true, feedback: ns=1;s=XV-201.FB, within: 2s}
      - {tag: XV-202, node: ns=1;s=XV-202, kind: isolation_valve, line: return, invert: true, feedback: ns=1;s=XV-202.FB, within: 2s}

  - id: hold
    name: Fish hold
    kind: refrigerated
    floor_area_m2: 70
    volume_m3: 400
    branch_charge_kg: 12
    detectors:
      # For a reminder, add "calibrated: 2026-03-31, calibration_interval: 180d" to a detector.
      - {tag: AT-301, node: ns=1;s=AT-301, range_ppm: 1000}
      - {tag: AT-302, node: ns=1;s=AT-302, range_ppm: 1000}
    inputs:
      - {tag: HS-301, node: ns=1;s=HS-301, kind: person_trapped}
      - {tag: HS-302, node: ns=1;s=HS-302, kind: water_screen_button}
    outputs:
      - {tag: HORN-301, node: ns=1;s=HORN-301, kind: sounder}
      - {tag: LAMP-301, node: ns=1;s=LAMP-301, kind: beacon}
      - {tag: SCREEN-301, node: ns=1;s=SCREEN-301, kind: water_screen}
      - {tag: XV-301, node: ns=1;s=XV-301, kind: isolation_valve, line: supply, invert: true}
      - {tag: XV-302, node: ns=1;s=XV-302, kind: isolation_valve, line: return, invert: true}

  # Control stations sound for every alarm, and their buttons act on the whole ship.
  - id: ecr
    name: Engine control room
    kind: control_station
    inputs:
      - {tag: HS-901, node: ns=1;s=HS-901, kind: silence_button}
      - {tag: HS-902, node: ns=1;s=HS-902, kind: acknowledge_button}
      - {tag: HS-903, node: ns=1;s=HS-903, kind: reset_button}
    outputs:
      - {tag: HORN-901, node: ns=1;s=HORN-901, kind: sounder}
      - {tag: LAMP-901, node: ns=1;s=LAMP-901, kind: beacon}
      - {tag: CALL-901, node: ns=1;s=CALL-901, kind: engineers_alarm}

  - id: bridge
    name: Bridge
    kind: control_station
    outputs:
      - {tag: HORN-911, node: ns=1;s=HORN-911, kind: sounder}
      - {tag: LAMP-911, node: ns=1;s=LAMP-911, kind: beacon}
