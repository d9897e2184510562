# nh3guard vessel file. The ship in it is made up: a purse seiner with its ammonia plant in the engine room.
# Its gas detectors are on Modbus, and its PLC is on OPC UA. Put in your own spaces, tags and addresses, then run
#
#   nh3guard check vessel.yaml              the design against the class rules
#   nh3guard probe --config vessel.yaml     each address against the real devices
#
# docs/configuration.md lists every key, with its default and its limits.
version: 1
vessel: {id: modbus-vessel, name: Example purse seiner, length_m: 44}
rules: cr-2024

links:
  plc:
    endpoint: opc.tcp://127.0.0.1:4840
    security: none        # neither signed nor encrypted. Aboard, prefer Basic256Sha256.
    heartbeat: ns=1;s=PLC.Heartbeat
    watchdog: ns=1;s=NH3.Watchdog
  bus:                    # Modbus has no login, so keep it on a network of its own
    endpoint: modbus://127.0.0.1:5020
    timeout: 300ms
    # Through a serial gateway:  endpoint: modbus+rtu://192.0.2.31:4001, with poll: 1s
    # On a serial port:          endpoint: modbus+serial:///dev/ttyUSB0, with baud, parity and stop_bits

# modbus: {listen: 192.0.2.21:502}   # a read-only state for the ship's alarm system

spaces:
  - id: engine-room
    name: Engine room
    kind: engine_room
    floor_area_m2: 60
    volume_m3: 190
    largest_charge_kg: 250
    hood: {volume_m3: 24, flow_m3_h: 900}
    deluge: {flow_l_min: 320, tank_l: 10000, drainage_l_min: 420}
    detectors:
      # A model fills in the registers of the reading and of the status. The device is the unit id.
      - {tag: AT-101, link: bus, device: 1, model: honeywell-xnx, range_ppm: 1000, position: Under the hood}
      - {tag: AT-102, link: bus, device: 2, model: honeywell-xnx, range_ppm: 1000, position: At the foot of the ladder}
      - {tag: AT-103, link: bus, device: 3, model: honeywell-xnx, range_ppm: 1000, exhaust_duct: true}
    inputs:
      - {tag: FS-101, link: plc, node: ns=1;s=FS-101, kind: ventilation_running, name: Hood fan}
      - {tag: LS-101, link: plc, node: ns=1;s=LS-101, kind: bilge_high, delay: 3s}
      - {tag: HS-101, link: plc, node: ns=1;s=HS-101, kind: deluge_button, name: Water spray from the plant}
      - {tag: HS-102, link: plc, node: ns=1;s=HS-102, kind: deluge_button, name: Water spray from outside}
      - {tag: HS-103, link: plc, node: ns=1;s=HS-103, kind: emergency_stop_button}
      - {tag: HS-104, link: plc, node: ns=1;s=HS-104, kind: person_trapped}
    outputs:
      - {tag: HORN-101, link: plc, node: ns=1;s=HORN-101, kind: sounder}
      - {tag: LAMP-101, link: plc, node: ns=1;s=LAMP-101, kind: beacon}
      - {tag: SPRAY-101, link: plc, node: ns=1;s=SPRAY-101, kind: deluge, name: Water spray over the plant}
      - {tag: FAN-101, link: plc, node: ns=1;s=FAN-101, kind: gas_evacuation, feedback: ns=1;s=FAN-101.FB, within: 2s}
      - {tag: KING-101, link: plc, node: ns=1;s=KING-101, kind: shutdown, name: Close the receiver outlet, invert: true}
      - {tag: COMP-101, link: plc, node: ns=1;s=COMP-101, kind: shutdown, name: Stop the compressor, invert: true, feedback: ns=1;s=COMP-101.FB, within: 2s}

  - id: entrance
    name: Engine room entrance
    kind: corridor
    serves: engine-room
    detectors:
      - {tag: AT-111, link: bus, device: 4, model: honeywell-sensepoint-xcd, range_ppm: 1000}
    outputs:
      - {tag: HORN-111, link: plc, node: ns=1;s=HORN-111, kind: sounder, also_from: [engine-room]}
      - {tag: LAMP-111, link: plc, node: ns=1;s=LAMP-111, kind: beacon, also_from: [engine-room]}

  - id: hold
    name: Fish hold
    kind: refrigerated
    floor_area_m2: 34
    volume_m3: 110
    branch_charge_kg: 3
    detectors:
      # For any other detector, copy the registers from its manual. These are made up.
      - tag: AT-201
        link: bus
        device: 5
        node: {register: 40001, type: float32, order: cdab}
        range_ppm: 1000
        status:
          - {node: {register: 40003, bit: 0}, means: fault}
          - {node: {register: 40004}, unless: [1], means: offline}   # warming up, or in calibration
    inputs:
      - {tag: HS-201, link: plc, node: ns=1;s=HS-201, kind: person_trapped}
      - {tag: HS-202, link: plc, node: ns=1;s=HS-202, kind: water_screen_button}
    outputs:
      - {tag: HORN-201, link: plc, node: ns=1;s=HORN-201, kind: sounder}
      - {tag: LAMP-201, link: plc, node: ns=1;s=LAMP-201, kind: beacon}
      - {tag: SCREEN-201, link: plc, node: ns=1;s=SCREEN-201, kind: water_screen}
      - {tag: XV-201, link: plc, node: ns=1;s=XV-201, kind: isolation_valve, line: supply, invert: true}
      - {tag: XV-202, link: plc, node: ns=1;s=XV-202, kind: isolation_valve, line: return, invert: true}

  - id: wheelhouse
    name: Wheelhouse
    kind: control_station
    inputs:
      - {tag: HS-901, link: plc, node: ns=1;s=HS-901, kind: silence_button}
      - {tag: HS-902, link: plc, node: ns=1;s=HS-902, kind: acknowledge_button}
      - {tag: HS-903, link: plc, node: ns=1;s=HS-903, kind: reset_button}
      - {tag: HS-904, link: plc, node: ns=1;s=HS-904, kind: engineers_call_button}
    outputs:
      - {tag: HORN-901, link: plc, node: ns=1;s=HORN-901, kind: sounder}
      - {tag: LAMP-901, link: plc, node: ns=1;s=LAMP-901, kind: beacon}
      - {tag: CALL-901, link: plc, node: ns=1;s=CALL-901, kind: engineers_alarm}
      # Relays for the ship's alarm system. With invert, a dead PLC output shows as a fault too.
      - {tag: GAS-901, link: plc, node: ns=1;s=GAS-901, kind: common_alarm}
      - {tag: FAULT-901, link: plc, node: ns=1;s=FAULT-901, kind: common_fault, invert: true}
