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
  # For the reports. Add imo if the vessel has an IMO number.
  class_number: EXAMPLE-62
  flag: Example flag state
  owner: Example owner
  yard: Example yard
  revision: A             # of this file
  date: 2026-03-31
rules: abs-2019           # or cr-2024. Both alarm at 25 ppm, shut down at 300 and cut power at 10,000.

timing:
  poll: 50ms              # how often every point is read
  clear_after: 5s         # gas must stay below 80 % of a set point for this long to clear
  silence_for: 30s        # silenced sounders start again after this
  escalate_after: 2m      # the engineers are called if nobody has acknowledged by then

# One entry for each PLC or Modbus line. With more than one, add "link: NAME" to every point.
# For Modbus, see "nh3guard init - --example modbus-vessel". For two controllers, see trawler-pair.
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

# modbus: {listen: 192.0.2.21:502}             # a read-only state for the ship's alarm system
# panel: {language: [es, vi]}                  # the displays' language, and a second one for the doors
# gas_test: {tolerance_percent: 20, t90: 2m}   # when a detector passes its gas test

# The panel shows each space's "plan" and each point's "at", from the top left corner, in any one unit.
deck_plan: {width: 64, height: 24}   # add "drawing: deck.svg" to show them on the yard's drawing

# Each alarm tells the crew what to do. To use your emergency plan's words:
# guidance:
#   gas_shutdown: Muster on the foredeck, upwind. Two go in, suited, on the chief's order.

spaces:
  # At 300 ppm here: water screens, deluge, gas evacuation and the shutdown steps.
  - id: machinery
    name: Refrigeration machinery room
    kind: machinery
    plan: {x: 13, y: 1, width: 20, height: 14, doors: [[23, 15]]}
    # alarm_ppm: 20       # a set point may be lowered, never raised
    # on_blind: shutdown  # also stop the plant when no detector here is healthy
    # rise_ppm_min: 10    # warn early when the gas rises this fast
    # confirm_within: 20s # wait this long for a second detector before a trip; needs class_approval
    # The design figures, which "nh3guard check" compares with the rules:
    floor_area_m2: 70
    volume_m3: 245
    largest_charge_kg: 1800
    ventilation: {normal_m3_h: 7500, evacuation_m3_h: 3500, outlet_distance_m: 12, outlet_height_m: 2.5}
    deluge: {flow_l_min: 360, tank_l: 11000, drainage_l_min: 460}
    detectors:
      # A node gives ppm, unless signal says milliamps or raw_range says counts.
      # Many cards give 0 counts for a broken wire, so name the card's fault bit too:
      #   status: [{node: {id: ns=1;s=AT-101.Flags, bit: 6}, means: fault}]
      - {tag: AT-101, node: ns=1;s=AT-101, range_ppm: 1000, position: Above compressor 1, at: [16, 10.5]}
      - {tag: AT-102, node: ns=1;s=AT-102, range_ppm: 1000, signal: 4-20mA, position: Above the receiver, at: [21, 10.5]}
      # A wide-range detector is too coarse for 25 ppm, so it serves the top level alone.
      - {tag: AT-103, node: ns=1;s=AT-103, range_ppm: 20000, levels: [de_energise], position: Under the deckhead, at: [26, 10.5]}
      - {tag: AT-104, node: ns=1;s=AT-104, range_ppm: 1000, exhaust_duct: true, position: In the exhaust duct, at: [30.5, 10.5]}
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
      - {tag: DELUGE-101, node: ns=1;s=DELUGE-101, kind: deluge, at: [15, 13.3]}
      # Feedback that does not come in time raises an alarm, and starts any standby pump.
      - {tag: PUMP-101, node: ns=1;s=PUMP-101, kind: deluge_pump, feedback: ns=1;s=PUMP-101.FB, within: 2s}
      - {tag: PUMP-102, node: ns=1;s=PUMP-102, kind: deluge_pump, feedback: ns=1;s=PUMP-102.FB, within: 2s, standby_for: PUMP-101}
      - {tag: FAN-101, node: ns=1;s=FAN-101, kind: gas_evacuation, feedback: ns=1;s=FAN-101.FB, within: 2s, at: [31, 13.3]}
      # The plant maker's stop sequence, timed by after. With invert, false means act.
      - {tag: KING-101, node: ns=1;s=KING-101, kind: shutdown, name: Close the receiver outlet, invert: true, at: [20, 13.3]}
      - {tag: COMP-101, node: ns=1;s=COMP-101, kind: shutdown, name: Stop the compressors, invert: true, after: 2s, at: [17.5, 13.3]}
      # At 10,000 ppm. It must leave the fans, the detectors and the emergency lights powered.
      - {tag: POWER-101, node: ns=1;s=POWER-101, kind: power_isolation, feedback: ns=1;s=POWER-101.FB, within: 2s, at: [28.5, 13.3]}

  # Gas in a corridor or a store also trips the space that it serves.
  - id: corridor
    name: Machinery room access corridor
    kind: corridor
    serves: machinery
    plan: {x: 13, y: 15, width: 11.5, height: 8}
    detectors:
      - {tag: AT-111, node: ns=1;s=AT-111, range_ppm: 1000, position: Outside the machinery room door, at: [21.5, 21]}
    outputs:
      - {tag: HORN-111, node: ns=1;s=HORN-111, kind: sounder}
      - {tag: LAMP-111, node: ns=1;s=LAMP-111, kind: beacon}

  - id: store
    name: Ammonia cylinder store
    kind: storage
    serves: machinery
    plan: {x: 33, y: 11, width: 9, height: 12, doors: [[37.5, 23]]}
    detectors:
      - {tag: AT-121, node: ns=1;s=AT-121, range_ppm: 1000, position: Above the cylinders, at: [35.2, 20.5]}
      - {tag: AT-122, node: ns=1;s=AT-122, range_ppm: 10000, levels: [de_energise], position: Under the deckhead, at: [39.8, 20.5]}
    outputs:
      - {tag: HORN-121, node: ns=1;s=HORN-121, kind: sounder}
      - {tag: LAMP-121, node: ns=1;s=LAMP-121, kind: beacon}
      - {tag: POWER-121, node: ns=1;s=POWER-121, kind: power_isolation}

  # A lifting relief valve alarms the control stations at 50 ppm, and trips nothing.
  - id: relief
    name: Relief valve discharge
    kind: relief_line
    serves: machinery
    plan: {x: 33, y: 1, width: 9, height: 10}
    detectors:
      - {tag: AT-131, node: ns=1;s=AT-131, range_ppm: 10000, position: In the discharge pipe, at: [37.5, 9]}

  # A leak in a refrigerated space shuts that branch only. Its water screens start only manually.
  - id: factory
    name: Factory deck
    kind: refrigerated
    plan: {x: 1, y: 1, width: 12, height: 22, doors: [[13, 21]]}
    floor_area_m2: 72
    volume_m3: 180
    branch_charge_kg: 5   # the ammonia between its two valves
    release_sources: [Plate freezer 1, Plate freezer 2]   # each needs a detector above it
    deluge: {flow_l_min: 360, tank_l: 11000, drainage_l_min: 460}
    detectors:
      - {tag: AT-201, node: ns=1;s=AT-201, range_ppm: 1000, above: Plate freezer 1, position: Above plate freezer 1, at: [4, 15.5]}
      - {tag: AT-202, node: ns=1;s=AT-202, range_ppm: 1000, above: Plate freezer 2, position: Above plate freezer 2, at: [10, 15.5]}
    inputs:
      - {tag: HS-201, node: ns=1;s=HS-201, kind: water_screen_button}
    outputs:
      - {tag: HORN-201, node: ns=1;s=HORN-201, kind: sounder}
      - {tag: LAMP-201, node: ns=1;s=LAMP-201, kind: beacon}
      - {tag: SCREEN-201, node: ns=1;s=SCREEN-201, kind: water_screen}
      - {tag: DELUGE-201, node: ns=1;s=DELUGE-201, kind: deluge, at: [7, 18]}
      - {tag: XV-201, node: ns=1;s=XV-201, kind: isolation_valve, line: supply, invert: true, feedback: ns=1;s=XV-201.FB, within: 2s, at: [4, 20.5]}
      - {tag: XV-202, node: ns=1;s=XV-202, kind: isolation_valve, line: return, invert: true, feedback: ns=1;s=XV-202.FB, within: 2s, at: [10, 20.5]}

  - id: hold
    name: Fish hold
    kind: refrigerated
    plan: {x: 42, y: 1, width: 12, height: 22, doors: [[48, 23]]}
    floor_area_m2: 70
    volume_m3: 400
    branch_charge_kg: 12
    detectors:
      # For a reminder, add "calibrated: 2026-03-31, calibration_interval: 180d" to a detector.
      # For the reports, add its make and serial_number.
      - {tag: AT-301, node: ns=1;s=AT-301, range_ppm: 1000, position: At the aft air cooler, at: [45, 17.5]}
      - {tag: AT-302, node: ns=1;s=AT-302, range_ppm: 1000, position: At the forward air cooler, at: [51, 17.5]}
    inputs:
      - {tag: HS-301, node: ns=1;s=HS-301, kind: person_trapped, at: [48, 20.5]}
      - {tag: HS-302, node: ns=1;s=HS-302, kind: water_screen_button}
    outputs:
      - {tag: HORN-301, node: ns=1;s=HORN-301, kind: sounder}
      - {tag: LAMP-301, node: ns=1;s=LAMP-301, kind: beacon}
      - {tag: SCREEN-301, node: ns=1;s=SCREEN-301, kind: water_screen}
      - {tag: XV-301, node: ns=1;s=XV-301, kind: isolation_valve, line: supply, invert: true, at: [44.5, 20.5]}
      - {tag: XV-302, node: ns=1;s=XV-302, kind: isolation_valve, line: return, invert: true, at: [51.5, 20.5]}

  # Control stations sound for every alarm, and their buttons act on the whole ship.
  # They may also have an engineers_call_button, and common_alarm and common_fault relays.
  - id: ecr
    name: Engine control room
    kind: control_station
    plan: {x: 24.5, y: 15, width: 8.5, height: 8, doors: [[24.5, 21]]}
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
    plan: {x: 54, y: 8, width: 6.5, height: 8}
    outputs:
      - {tag: HORN-911, node: ns=1;s=HORN-911, kind: sounder}
      - {tag: LAMP-911, node: ns=1;s=LAMP-911, kind: beacon}
