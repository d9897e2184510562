# nh3guard vessel file. The ship in it is made up: a longliner whose ammonia plant stands
# in the engine room under an extraction hood, as CR 3.5.3 (a)(ii) allows under 55 m.
# Put in your own spaces, tags and node ids, then run
#
#   nh3guard check vessel.yaml              the design against the class rules
#   nh3guard probe --config vessel.yaml     each node id against the real PLC
#
# docs/configuration.md lists every key, with its default and its limits.
version: 1
vessel:
  id: small-vessel        # used in MQTT topics: letters, digits, - and _
  name: Example longliner
  length_m: 38
rules: cr-2024            # CR names no concentration, so the ABS set points apply

links:
  plc:
    endpoint: opc.tcp://127.0.0.1:4840
    security: none        # neither signed nor encrypted. Aboard, prefer Basic256Sha256.
    heartbeat: ns=1;s=PLC.Heartbeat   # a value that the PLC's program keeps changing
    watchdog: ns=1;s=NH3.Watchdog     # nh3guard keeps toggling it; program the PLC to fail safe when it stops

spaces:
  # This space has no power_isolation, which here would stop the main engine,
  # so it goes no higher than shutdown.
  - id: engine-room
    name: Engine room
    kind: engine_room
    floor_area_m2: 60
    volume_m3: 190
    largest_charge_kg: 250
    hood: {volume_m3: 24, flow_m3_h: 900}   # at least 30 air changes an hour
    deluge: {flow_l_min: 320, tank_l: 10000, drainage_l_min: 420}
    guidance:             # the ship's own words, in place of the built-in ones
      gas_alarm: Leave the engine room, shut the door and tell the skipper. Keep the hood fan running.
    detectors:
      - {tag: AT-101, node: ns=1;s=AT-101, range_ppm: 1000, position: Under the hood}
      - {tag: AT-102, node: ns=1;s=AT-102, range_ppm: 1000, position: At the foot of the ladder}
      - {tag: AT-103, node: ns=1;s=AT-103, range_ppm: 1000, signal: 4-20mA, exhaust_duct: true}
    inputs:
      - {tag: FS-101, node: ns=1;s=FS-101, kind: ventilation_running, name: Hood fan}
      # The delay prevents an alarm when the ship rolls.
      - {tag: LS-101, node: ns=1;s=LS-101, kind: bilge_high, delay: 3s}
      - {tag: HS-101, node: ns=1;s=HS-101, kind: deluge_button, name: Water spray from the plant}
      - {tag: HS-102, node: ns=1;s=HS-102, kind: deluge_button, name: Water spray from outside}
      - {tag: HS-103, node: ns=1;s=HS-103, kind: emergency_stop_button}
      - {tag: HS-104, node: ns=1;s=HS-104, kind: person_trapped}
    outputs:
      - {tag: HORN-101, node: ns=1;s=HORN-101, kind: sounder}
      - {tag: LAMP-101, node: ns=1;s=LAMP-101, kind: beacon}
      - {tag: SPRAY-101, node: ns=1;s=SPRAY-101, kind: deluge, name: Water spray over the plant}
      - {tag: FAN-101, node: ns=1;s=FAN-101, kind: gas_evacuation, name: Hood fan to full speed, feedback: ns=1;s=FAN-101.FB, within: 2s}
      # With invert, false means act, so a dead PLC output stops the plant too.
      - {tag: KING-101, node: ns=1;s=KING-101, kind: shutdown, name: Close the receiver outlet, invert: true}
      - {tag: COMP-101, node: ns=1;s=COMP-101, kind: shutdown, name: Stop the compressor, invert: true, feedback: ns=1;s=COMP-101.FB, within: 2s}

  # The warning outside the engine room door. With also_from it acts on that room's shutdown too.
  - id: entrance
    name: Engine room entrance
    kind: corridor
    serves: engine-room
    detectors:
      - {tag: AT-111, node: ns=1;s=AT-111, range_ppm: 1000}
    outputs:
      - {tag: HORN-111, node: ns=1;s=HORN-111, kind: sounder, also_from: [engine-room]}
      - {tag: LAMP-111, node: ns=1;s=LAMP-111, kind: beacon, also_from: [engine-room]}

  # A leak here shuts this branch only.
  - id: hold
    name: Fish hold
    kind: refrigerated
    floor_area_m2: 34
    volume_m3: 110
    branch_charge_kg: 3   # the ammonia between its two valves
    detectors:
      - {tag: AT-201, node: ns=1;s=AT-201, range_ppm: 1000}
    inputs:
      - {tag: HS-201, node: ns=1;s=HS-201, kind: person_trapped}
      - {tag: HS-202, node: ns=1;s=HS-202, kind: water_screen_button}
    outputs:
      - {tag: HORN-201, node: ns=1;s=HORN-201, kind: sounder}
      - {tag: LAMP-201, node: ns=1;s=LAMP-201, kind: beacon}
      - {tag: SCREEN-201, node: ns=1;s=SCREEN-201, kind: water_screen}
      - {tag: XV-201, node: ns=1;s=XV-201, kind: isolation_valve, line: supply, invert: true}
      - {tag: XV-202, node: ns=1;s=XV-202, kind: isolation_valve, line: return, invert: true}

  # A control station sounds for every alarm, and its buttons act on the whole ship.
  - id: wheelhouse
    name: Wheelhouse
    kind: control_station
    inputs:
      - {tag: HS-901, node: ns=1;s=HS-901, kind: silence_button}
      - {tag: HS-902, node: ns=1;s=HS-902, kind: acknowledge_button}
      - {tag: HS-903, node: ns=1;s=HS-903, kind: reset_button}
      - {tag: HS-904, node: ns=1;s=HS-904, kind: lamp_test_button}
    outputs:
      - {tag: HORN-901, node: ns=1;s=HORN-901, kind: sounder}
      - {tag: LAMP-901, node: ns=1;s=LAMP-901, kind: beacon}
      - {tag: CALL-901, node: ns=1;s=CALL-901, kind: engineers_alarm}
