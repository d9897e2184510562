openapi: 3.1.0
info:
  title: nh3guard
  version: "1"
  description: |
    The HTTP interface of a controller, and of a repeater.

    `x-role` is the least role that may call an operation: `anyone`, `viewer`, `bridge`, `crew`,
    `engineer` or `surveyor`. A caller on loopback is a `viewer` without a login, as is everyone
    where viewing is open. `x-served-by` lists the modes in which an operation exists; without it,
    that is `controller` and `demo`.

    Request bodies are `application/json`, may hold no unknown field, and are at most 1 MiB
    (4 KiB below the `bridge` role).
    Any operation may answer with an `Error`: 400 (a bad parameter or body), 401 (log in),
    403 (the role is too low, or the request came from another site), 413, 415,
    421 (an unknown host name), 429 (see `Retry-After`), 500 or 503.
    Times are RFC 3339. Lists are never null. A value that is not known is null, never zero.
security: [{}, {login: []}, {station: []}, {token: []}]

paths:
  /api/v1/state:
    get:
      summary: The plant now
      description: Answers 503 while the event loop has stalled, since its last state is not the present.
      x-role: viewer
      responses:
        "200": {description: The state, content: {application/json: {schema: {$ref: "#/components/schemas/State"}}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/stream:
    get:
      summary: The state, pushed
      description: |
        Server-sent events. Each unnamed event holds a `State`: one on connecting, one after each
        change, and at least one a second, but only while the event loop runs. There is no other
        keep-alive, so three seconds of silence mean that the controller is lost.
        An event named `session` means that the caller's rights have changed: fetch
        `/api/v1/session` again. If the caller may no longer view, the stream then ends.
        A reader that stalls for five seconds is dropped.
      x-role: viewer
      responses:
        "200": {$ref: "#/components/responses/Stream"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/commands:
    post:
      summary: Give a command
      description: Each command, granted or refused, is logged with its actor. The role that it needs depends on its kind.
      x-role: anyone
      x-command-roles:
        silence: bridge
        acknowledge: crew
        reset: crew
        lamp_test: crew
        start: crew
        call_engineers: crew
        inhibit: engineer
        end_inhibit: engineer
        stop: engineer
        end_stop: engineer
        calibrate: engineer
        accept_nodes: engineer
        gas_test: engineer
        end_gas_test: engineer
        test: surveyor
        test_watchdog: surveyor
        end_test: surveyor
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Command"}}}
      responses:
        "200": {description: Granted, content: {application/json: {schema: {$ref: "#/components/schemas/Outcome"}}}}
        "409": {description: "Refused by the controller, wholly or in part", content: {application/json: {schema: {$ref: "#/components/schemas/Outcome"}}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/events:
    get:
      summary: A page of the event log
      description: For the following page, pass `next` as `after` (order `asc`) or as `before` (order `desc`).
      x-role: viewer
      parameters:
        - {name: order, in: query, schema: {enum: [asc, desc], default: asc}}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
        - $ref: "#/components/parameters/after"
        - $ref: "#/components/parameters/before"
        - $ref: "#/components/parameters/since"
        - $ref: "#/components/parameters/until"
        - $ref: "#/components/parameters/kind"
        - $ref: "#/components/parameters/space"
        - $ref: "#/components/parameters/tag"
      responses:
        "200": {description: The page, content: {application/json: {schema: {$ref: "#/components/schemas/EventPage"}}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/events/export:
    get:
      summary: Every matching event, oldest first, as a download
      description: If the log cannot be read to its end the connection is broken off, so a complete reply is a complete export.
      x-role: viewer
      parameters:
        - {name: format, in: query, schema: {enum: [jsonl, csv], default: jsonl}}
        - $ref: "#/components/parameters/after"
        - $ref: "#/components/parameters/before"
        - $ref: "#/components/parameters/since"
        - $ref: "#/components/parameters/until"
        - $ref: "#/components/parameters/kind"
        - $ref: "#/components/parameters/space"
        - $ref: "#/components/parameters/tag"
      responses:
        "200": {description: The events, content: {application/jsonl: {}, text/csv: {}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/log/verify:
    get:
      summary: Check the log's hash chain
      x-role: viewer
      parameters:
        - {name: head, in: query, description: "`SEQ:HASH` of an event that was noted elsewhere, which the log must still hold; may be repeated", schema: {type: array, items: {type: string}}}
      responses:
        "200": {description: "The verdict, good or bad", content: {application/json: {schema: {$ref: "#/components/schemas/Verification"}}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/log/backup:
    get:
      summary: A consistent copy of the log's database, as a download
      x-role: viewer
      responses:
        "200": {description: The file, content: {application/octet-stream: {}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/trend:
    get:
      summary: A detector's past readings
      x-role: viewer
      parameters:
        - {name: tag, in: query, required: true, schema: {type: string}}
        - {name: from, in: query, description: An hour before `to` by default, schema: {type: string, format: date-time}}
        - {name: to, in: query, description: The controller's time now by default, schema: {type: string, format: date-time}}
        - {name: points, in: query, description: The most points to return, schema: {type: integer, minimum: 2, maximum: 5000, default: 600}}
      responses:
        "200": {description: The trend, content: {application/json: {schema: {$ref: "#/components/schemas/Trend"}}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/matrix:
    get:
      summary: The cause-and-effect matrix, from the production logic
      x-role: viewer
      responses:
        "200": {description: The matrix, content: {application/json: {schema: {$ref: "#/components/schemas/Matrix"}}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/plan:
    get:
      summary: The deck plan
      x-role: viewer
      responses:
        "200": {description: The plan, content: {application/json: {schema: {$ref: "#/components/schemas/Plan"}}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/plan/drawing:
    get:
      summary: The yard's drawing under the plan, as a download
      x-role: viewer
      responses:
        "200": {description: The drawing, content: {image/svg+xml: {}, image/png: {}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/guidance:
    get:
      summary: What the crew should do, by space and then by kind of alarm
      x-role: viewer
      responses:
        "200": {description: The sentences, content: {application/json: {schema: {type: object, additionalProperties: {type: object, additionalProperties: {type: string}}}}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/messages:
    get:
      summary: The pages' words in every language
      x-role: anyone
      x-served-by: [controller, demo, repeater]
      responses:
        "200": {description: The messages, content: {application/json: {schema: {$ref: "#/components/schemas/Messages"}}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/gas-tests:
    get:
      summary: The gas tests that are running, or have just ended
      x-role: viewer
      responses:
        "200": {description: The tests, content: {application/json: {schema: {$ref: "#/components/schemas/GasTests"}}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/gas-tests/adjust:
    post:
      summary: Close a gas test's reading as found. What follows is the reading as left
      x-role: engineer
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Adjustment"}}}
      responses:
        "200": {description: Granted, content: {application/json: {schema: {$ref: "#/components/schemas/Outcome"}}}}
        "409": {description: Refused, content: {application/json: {schema: {$ref: "#/components/schemas/Outcome"}}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/maintenance:
    get:
      summary: The state of each detector and output
      x-role: viewer
      responses:
        "200": {description: The records, content: {application/json: {schema: {$ref: "#/components/schemas/Maintenance"}}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/maintenance/report:
    get:
      summary: The maintenance report, as a download
      x-role: viewer
      parameters:
        - {name: format, in: query, schema: {enum: [pdf, html, csv], default: pdf}}
        - {name: bom, in: query, description: "Begin a CSV file with a byte-order mark, for Excel", schema: {type: boolean}}
      responses:
        "200": {$ref: "#/components/responses/Report"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/incidents:
    get:
      summary: The incidents, newest first
      x-role: viewer
      parameters:
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
        - {name: before, in: query, description: The `next` of the page before, schema: {type: string}}
      responses:
        "200": {description: A page of them, content: {application/json: {schema: {$ref: "#/components/schemas/IncidentPage"}}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/incidents/{id}/report:
    get:
      summary: An incident's report, as a download
      x-role: viewer
      parameters:
        - {name: id, in: path, required: true, schema: {type: string}}
        - {name: format, in: query, schema: {enum: [pdf, html], default: pdf}}
      responses:
        "200": {$ref: "#/components/responses/Report"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/log/unstored:
    get:
      summary: How many events still wait for the disk, and so are in no backup
      x-role: viewer
      responses:
        "200": {description: The count, content: {application/json: {schema: {$ref: "#/components/schemas/Unstored"}}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/history/backup:
    get:
      summary: A consistent copy of the readings' database, as a download
      x-role: viewer
      responses:
        "200": {description: The file, content: {application/octet-stream: {}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/backup:
    get:
      summary: Everything that a new computer needs, as a download
      description: It holds accounts and keys, so it is sent only on loopback or over TLS.
      x-role: engineer
      responses:
        "200": {description: The backup, content: {application/zip: {}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/session:
    get:
      summary: Who the caller is, and what they may do
      x-role: anyone
      x-served-by: [controller, demo, repeater]
      responses:
        "200": {$ref: "#/components/responses/Session"}
    post:
      summary: Log in
      description: Sets a cookie. At a station, the person's rights are added to the station's.
      x-role: anyone
      x-served-by: [controller, demo, repeater]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Login"}}}
      responses:
        "200": {$ref: "#/components/responses/Session"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      summary: Log out
      description: A station stays enrolled.
      x-role: anyone
      x-served-by: [controller, demo, repeater]
      responses:
        "200": {$ref: "#/components/responses/Session"}

  /api/v1/session/station:
    post:
      summary: Enrol this browser as a station
      description: Sets a lasting cookie, which works until the station's account is removed.
      x-role: anyone
      x-served-by: [controller, demo, repeater]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Enrolment"}}}
      responses:
        "200": {$ref: "#/components/responses/Session"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/simulation:
    get:
      summary: What is wrong with the simulated plant
      x-role: viewer
      x-served-by: [demo]
      responses:
        "200": {$ref: "#/components/responses/Simulation"}
        default: {$ref: "#/components/responses/Error"}
    post:
      summary: Start or end a simulated leak or fault
      x-role: crew
      x-served-by: [demo]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/SimulationChange"}}}
      responses:
        "200": {$ref: "#/components/responses/Simulation"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/survey:
    get:
      summary: How the survey stands
      x-role: surveyor
      parameters:
        - {name: since, in: query, description: "A revision. If it is still the present one, the reply holds only `revision`", schema: {type: integer}}
      responses:
        "200": {$ref: "#/components/responses/Survey"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/survey/printing:
    get:
      summary: Whether the PDF can print every letter of the report
      x-role: surveyor
      responses:
        "200": {description: The answer, content: {application/json: {schema: {$ref: "#/components/schemas/Printing"}}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/survey/begin:
    post:
      summary: Begin a survey
      x-role: surveyor
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/SurveyBeginning"}}}
      responses:
        "200": {$ref: "#/components/responses/Survey"}
        "409": {$ref: "#/components/responses/SurveyRefused"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/survey/run:
    post:
      summary: Start a step, whose outputs act for real. It does not wait for the result
      x-role: surveyor
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/SurveyRequest"}}}
      responses:
        "200": {$ref: "#/components/responses/Survey"}
        "409": {$ref: "#/components/responses/SurveyRefused"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/survey/stop:
    post:
      summary: End the running step's stimulus. A second call gives up its acknowledging and reset too
      x-role: surveyor
      requestBody:
        required: true
        content: {application/json: {schema: {type: object}}}
      responses:
        "200": {$ref: "#/components/responses/Survey"}
        "409": {$ref: "#/components/responses/SurveyRefused"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/survey/result:
    post:
      summary: Record a person's finding
      x-role: surveyor
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/SurveyEntry"}}}
      responses:
        "200": {$ref: "#/components/responses/Survey"}
        "409": {$ref: "#/components/responses/SurveyRefused"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/survey/report.pdf:
    get:
      summary: The survey's report as PDF, as a download
      x-role: surveyor
      responses:
        "200": {description: The report, content: {application/pdf: {}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/survey/report.html:
    get:
      summary: The survey's report as one HTML file, as a download
      x-role: surveyor
      responses:
        "200": {description: The report, content: {text/html: {}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/survey/report.json:
    get:
      summary: The survey's report as JSON, as a download
      x-role: surveyor
      responses:
        "200": {description: The report, content: {application/json: {}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/vessels:
    get:
      summary: Every vessel on the broker
      x-role: viewer
      x-served-by: [repeater]
      responses:
        "200": {description: The fleet, content: {application/json: {schema: {$ref: "#/components/schemas/Fleet"}}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/vessels/{vessel}/stream:
    get:
      summary: One vessel's state, pushed
      description: |
        As `/api/v1/stream`. It carries only what the controller is publishing now, never a retained
        message, and stays open and silent while the vessel is not live. One that has never been heard is a 404.
        The repeater's page `/bridge?vessel={vessel}` shows it.
      x-role: viewer
      x-served-by: [repeater]
      parameters:
        - {name: vessel, in: path, required: true, schema: {type: string}}
      responses:
        "200": {$ref: "#/components/responses/Stream"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/openapi.yaml:
    get:
      summary: This file
      x-role: anyone
      x-served-by: [controller, demo, repeater]
      responses:
        "200": {description: This file, content: {application/yaml: {}}}

  /healthz:
    get:
      summary: Whether the event loop is running or, at a repeater, the broker is connected
      x-role: anyone
      x-served-by: [controller, demo, repeater]
      responses:
        "200": {description: It is, content: {text/plain: {}}}
        "503": {$ref: "#/components/responses/Error"}

  /metrics:
    get:
      summary: Prometheus metrics
      x-role: viewer
      responses:
        "200": {description: The metrics, content: {text/plain: {}}}
        default: {$ref: "#/components/responses/Error"}

components:
  securitySchemes:
    login: {type: apiKey, in: cookie, name: nh3guard_login}
    station: {type: apiKey, in: cookie, name: nh3guard_station}
    token: {type: http, scheme: bearer, description: A station's token}

  parameters:
    after: {name: after, in: query, description: Only events with a higher `seq`, schema: {type: integer, minimum: 0}}
    before: {name: before, in: query, description: Only events with a lower `seq`, schema: {type: integer, minimum: 1}}
    since: {name: since, in: query, description: Only events at or after this time, schema: {type: string, format: date-time}}
    until: {name: until, in: query, description: Only events before this time, schema: {type: string, format: date-time}}
    kind: {name: kind, in: query, description: "Only these kinds, repeated or separated by commas", schema: {type: array, items: {type: string}}}
    space: {name: space, in: query, description: Only this space's events, schema: {type: string}}
    tag: {name: tag, in: query, description: Only this point's events, schema: {type: string}}

  responses:
    Error: {description: What went wrong, content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}}
    Session: {description: The caller, content: {application/json: {schema: {$ref: "#/components/schemas/Session"}}}}
    Simulation: {description: The simulated faults, content: {application/json: {schema: {$ref: "#/components/schemas/Simulation"}}}}
    Survey: {description: The survey, content: {application/json: {schema: {$ref: "#/components/schemas/Survey"}}}}
    SurveyRefused: {description: "Refused, with the reasons", content: {application/json: {schema: {$ref: "#/components/schemas/Outcome"}}}}
    Report:
      description: The report
      headers:
        Nh3guard-Warning: {description: "Letters that could not be printed, and the fix; percent-encoded", schema: {type: string}}
      content: {application/pdf: {}, text/html: {}, text/csv: {}}
    Stream: {description: Server-sent events, content: {text/event-stream: {}}}

  schemas:
    Error:
      type: object
      properties:
        error: {type: string, description: "The cause and the fix, fit to show to the crew"}

    Session:
      type: object
      properties:
        mode: {enum: [controller, demo, repeater]}
        version: {type: string}
        actor: {type: string, description: The name under which commands are logged; empty for an anonymous caller}
        user: {type: string, description: "The person logged in, or empty"}
        station: {type: string, description: "The station that this browser is, or empty"}
        role: {enum: [anyone, viewer, bridge, crew, engineer, surveyor]}
        may_view: {type: boolean}
        commands: {type: array, items: {type: string}, description: The kinds of command that the caller may give}
        has_accounts: {type: boolean}
        notice: {type: string, description: "Why nobody can give commands (no accounts, or a damaged accounts file) and what to do; or empty"}

    Login:
      type: object
      required: [name, password]
      properties:
        name: {type: string}
        password: {type: string, format: password}

    Enrolment:
      type: object
      required: [token]
      properties:
        token: {type: string, format: password}

    Command:
      type: object
      required: [kind]
      description: |
        | kind | Fields |
        |---|---|
        | `silence` | optional `space`, `alarms` and `for_s`; at most 30 s for the `bridge` role |
        | `acknowledge` | `alarms` |
        | `reset` | `space`, or none for every latched space |
        | `lamp_test` | optional `space` |
        | `start` | `space`, `effect` |
        | `call_engineers` | optional `space` |
        | `inhibit` | a detector's `tag`, `reason`, `for_s` (at most 8 h) |
        | `stop` | a running output's `tag`, `reason`, `for_s` (at most 8 h) |
        | `end_inhibit`, `end_stop` | `tag` |
        | `calibrate` | a detector's `tag`, optional `reason` |
        | `accept_nodes` | `reason` |
        | `gas_test` | a detector's `tag`, the bottle's `ppm`, optional `lot`, `expiry` and `for_s` (at most 2 h) |
        | `end_gas_test` | `tag`, optional `reason` |
        | `test_watchdog` | a link's name as `tag`, `for_s`; `end_test` ends it |
        | `test` | a detector's `tag`, `for_s` (at most 15 min), and `ppm` to inject or none for test gas |
        | `end_test` | none |
      properties:
        kind: {enum: [silence, acknowledge, reset, lamp_test, start, inhibit, end_inhibit, stop, end_stop, calibrate, test, end_test,
          call_engineers, accept_nodes, gas_test, end_gas_test, test_watchdog]}
        space: {type: string, maxLength: 200}
        tag: {type: string, maxLength: 200}
        alarms: {type: array, items: {$ref: "#/components/schemas/AlarmRef"}}
        effect: {$ref: "#/components/schemas/Effect"}
        reason: {type: string, maxLength: 200}
        for_s: {type: number, minimum: 0}
        ppm: {type: number, minimum: 0}
        lot: {type: string, maxLength: 40}
        expiry: {type: string, description: "The bottle's last valid day or month, such as 2030-06-30 or 2030-06"}

    AlarmRef:
      type: object
      description: One occurrence of an alarm, so that a command cannot swallow a later one.
      required: [id, occurrence]
      properties:
        id: {type: string}
        occurrence: {type: integer}

    Outcome:
      type: object
      properties:
        granted: {type: boolean}
        refusals: {type: array, items: {type: string}, description: "Whole sentences, each naming one obstacle"}
        note: {type: string, description: "Such as that a pair's other side is out of reach"}

    Effect: {enum: [deluge, water_screen, evacuation, emergency_stop]}
    Level: {enum: [normal, alarm, shutdown, de_energise]}
    Priority: {enum: [emergency, alarm, warning, caution]}
    Side: {enum: [a, b]}

    State:
      type: object
      properties:
        vessel: {type: string}
        name: {type: string}
        rules: {type: string}
        time: {type: string, format: date-time}
        started: {type: string, format: date-time}
        simulated: {type: boolean}
        revision: {type: integer, description: Rises with every change other than a reading's or a countdown's}
        level: {$ref: "#/components/schemas/Level"}
        sounding: {type: boolean, description: An alarm is unacknowledged and not silenced}
        spaces: {type: array, items: {$ref: "#/components/schemas/Space"}}
        alarms: {type: array, items: {$ref: "#/components/schemas/Alarm"}, description: The most urgent first}
        links: {type: array, items: {$ref: "#/components/schemas/Link"}}
        test: {oneOf: [{$ref: "#/components/schemas/Test"}, {type: "null"}]}
        silenced_s: {type: number, description: "The time until a silenced alarm sounds again"}
        pair: {$ref: "#/components/schemas/Pair"}
        upkeep: {$ref: "#/components/schemas/Upkeep"}
        nodes_changed: {type: boolean, description: "A PLC download has changed a node's name; see the command `accept_nodes`"}

    Alarm:
      type: object
      properties:
        id: {type: string}
        occurrence: {type: integer}
        kind: {type: string}
        space: {type: string}
        tag: {type: string}
        priority: {$ref: "#/components/schemas/Priority"}
        active: {type: boolean}
        acknowledged: {type: boolean}
        silenced: {type: boolean}
        escalated: {type: boolean}
        since: {type: string, format: date-time}
        text: {type: string}
        action: {type: string, description: What the crew should do}
        clause: {type: string}
        detail: {type: string, description: "With the next four, the parts of `text`, for a display that words the alarm itself"}
        position: {type: string}
        ppm: {type: number, description: "The reading when it was raised"}
        over_range: {type: boolean}
        injected: {type: boolean}
        own_action: {type: string, description: "The vessel file's guidance, if `action` begins with it"}
        advice: {enum: [relief_line, withheld, shut_openings], description: Which special sentence `action` holds}
        remaining_s: {type: number, description: "The time until the trip that it warns of"}
        side: {$ref: "#/components/schemas/Side", description: "The other controller of a pair, for an alarm that only it has"}

    Space:
      type: object
      properties:
        id: {type: string}
        name: {type: string}
        kind: {enum: [machinery, engine_room, refrigerated, corridor, storage, relief_line, control_station]}
        serves: {type: string}
        level: {$ref: "#/components/schemas/Level"}
        ppm: {type: [number, "null"], description: The highest healthy reading}
        over_range: {type: boolean}
        latched: {type: boolean}
        blind: {type: boolean}
        entry: {enum: [unknown, forbidden, no_alarm]}
        reset_blocked_by: {type: array, items: {type: string}}
        set_points:
          type: array
          items:
            type: object
            properties:
              level: {$ref: "#/components/schemas/Level"}
              ppm: {type: number}
        exposure:
          type: array
          items:
            type: object
            properties:
              window_s: {type: number}
              measured_s: {type: number}
              ppm: {type: [number, "null"]}
              limit_ppm: {type: number}
              at_least: {type: boolean, description: "A reading in the window was over-range, so the mean is a lower bound"}
        startable: {type: array, items: {$ref: "#/components/schemas/Effect"}}
        detectors: {type: array, items: {$ref: "#/components/schemas/Detector"}}
        inputs: {type: array, items: {$ref: "#/components/schemas/Input"}}
        outputs: {type: array, items: {$ref: "#/components/schemas/Output"}}
        starts: {type: object, additionalProperties: {type: array, items: {type: string}}, description: The outputs that each manual start makes act}
        releases: {type: array, items: {type: string}, description: "The outputs that a reset would release"}

    Detector:
      type: object
      properties:
        tag: {type: string}
        name: {type: string}
        position: {type: string}
        range_ppm: {type: number}
        ppm: {type: [number, "null"], description: Null during a fault}
        over_range: {type: boolean}
        fault: {type: string}
        level: {$ref: "#/components/schemas/Level"}
        injected: {type: boolean}
        inhibit: {$ref: "#/components/schemas/Bypass"}
        calibration_due: {type: string, format: date-time}
        offline: {type: boolean, description: "Inhibited, warming up or being calibrated at the detector itself"}
        trend: {enum: [rising, falling]}

    Input:
      type: object
      properties:
        tag: {type: string}
        name: {type: string}
        kind: {type: string}
        value: {type: [number, "null"], description: Null during a fault}
        unit: {type: string}
        low: {type: number}
        high: {type: number}
        asserted: {type: boolean}
        fault: {type: string}

    Output:
      type: object
      properties:
        tag: {type: string}
        name: {type: string}
        kind: {type: string}
        state: {enum: [unknown, resting, waiting, demanded, confirmed, failed, stopped]}
        demanded: {type: boolean}
        acting: {type: [boolean, "null"], description: As read back}
        feedback: {type: [boolean, "null"]}
        held: {type: boolean}
        stoppable: {type: boolean}
        stop: {$ref: "#/components/schemas/Bypass"}
        run_s: {type: number}
        cause:
          type: object
          properties:
            text: {type: string}
            space: {type: string}
            tag: {type: string}
            ppm: {type: number}
            actor: {type: string}
            clause: {type: string}
            time: {type: string, format: date-time}
        has_feedback: {type: boolean}
        withheld: {type: boolean, description: "A test would make it act, and does not"}

    Bypass:
      type: object
      properties:
        actor: {type: string}
        reason: {type: string}
        remaining_s: {type: number}

    Link:
      type: object
      properties:
        name: {type: string}
        up: {type: boolean}
        fault: {type: string}
        server: {type: string, description: "The name that the far end gives itself"}
        simulated: {type: boolean}

    Test:
      type: object
      properties:
        tag: {type: string}
        space: {type: string}
        actor: {type: string}
        injected_ppm: {type: number}
        remaining_s: {type: number}
        withholds: {type: boolean, description: "Its water, stops and loss of power are withheld"}
        watchdog: {type: string, description: "The link whose watchdog it stops, in place of a detector"}

    Event:
      type: object
      required: [seq, time, kind, hash]
      properties:
        seq: {type: integer}
        time: {type: string, format: date-time}
        kind: {type: string}
        alarm: {type: string}
        priority: {$ref: "#/components/schemas/Priority"}
        space: {type: string}
        tag: {type: string}
        ppm: {type: number}
        actor: {type: string}
        clause: {type: string}
        text: {type: string}
        cause: {type: integer, description: The `seq` of the event that led to this one}
        hash: {type: string}
        data: {type: string, description: "A gas test's figures: a `GasTest` as JSON"}

    EventPage:
      type: object
      properties:
        events: {type: array, items: {$ref: "#/components/schemas/Event"}}
        next: {type: [integer, "null"], description: "Where to go on from, or null at the end. A filtered page may be short, or empty, before the end"}

    Verification:
      type: object
      properties:
        ok: {type: boolean}
        first: {type: integer, description: The first `seq` that is kept}
        count: {type: integer, description: How many events were found intact}
        head:
          type: object
          description: The last of those
          properties:
            seq: {type: integer}
            hash: {type: string}
        bad_seq: {type: integer, description: "The first event that is altered, missing or unreadable"}
        text: {type: string, description: The verdict as a sentence}
        unstored: {type: integer, description: "Events that still wait for the disk. The chain can be intact without them"}

    Trend:
      type: object
      description: Three lists of one length, oldest first. Where there was no reading, `min` and `max` are null.
      properties:
        tag: {type: string}
        step_s: {type: integer, description: The time that each point covers}
        time: {type: array, items: {type: integer}, description: Seconds since 1970}
        min: {type: array, items: {type: [number, "null"]}}
        max: {type: array, items: {type: [number, "null"]}}

    Matrix:
      type: object
      properties:
        rules: {type: string}
        outputs:
          type: array
          description: The columns
          items:
            type: object
            properties:
              tag: {type: string}
              name: {type: string}
              kind: {type: string}
              space: {type: string}
              space_name: {type: string}
        causes:
          type: array
          description: The rows
          items:
            type: object
            properties:
              kind: {type: string, description: The highest alarm that it raises}
              space: {type: string}
              space_name: {type: string}
              text: {type: string}
              ppm: {type: [number, "null"], description: "The set point, for gas"}
              tags: {type: array, items: {type: string}, description: The points of which any one is enough}
              clause: {type: string}
              effects:
                type: array
                items:
                  type: object
                  properties:
                    tag: {type: string}
                    delay_s: {type: number}
                    condition: {type: string, description: Empty when the output always acts}
                    clause: {type: string}

    Simulation:
      type: object
      properties:
        leaks: {type: object, additionalProperties: {type: number}, description: Kilograms an hour by space}
        failed: {type: array, items: {type: string}, description: Detectors}
        jammed: {type: array, items: {type: string}, description: Outputs}
        cut: {type: array, items: {type: string}, description: Links}
        offline: {type: array, items: {type: string}, description: "Detectors"}
        fail_safe: {type: array, items: {type: string}, description: "Links whose PLC has failed safe"}
        awaiting_start: {type: array, items: {type: string}, description: "Outputs that wait for the PLC's own start command"}

    SimulationChange:
      type: object
      required: [kind]
      properties:
        kind: {enum: [leak, fail, offline, jam, cut, start, restore], description: "`start` gives the PLC its own start command. `restore` ends everything and clears the air. Neither needs another field"}
        target: {type: string, description: "A space's id, a detector's tag, an output's tag or a link's name"}
        active: {type: boolean, description: False ends it}
        size: {enum: [small, large, rupture], description: "A leak that reaches the space's first, second or third set point"}
        kg_per_hour: {type: number, exclusiveMinimum: 0, description: "A leak's rate, in place of a size"}

    Survey:
      type: object
      properties:
        revision: {type: integer, description: Differs after any change}
        stale: {type: string, description: Why a saved survey cannot go on}
        running:
          type: [object, "null"]
          properties:
            step: {type: string}
            method: {type: string}
            actor: {type: string}
            since: {type: string, format: date-time}
            prompt: {type: string, description: "What is going on, or what the surveyor must do now"}
        report: {type: [object, "null"], description: "As report.json, which docs/survey.md describes"}

    SurveyBeginning:
      type: object
      properties:
        replaces: {type: string, description: "The id of the present survey, if there is one. Its results are dropped"}
        periodic: {type: boolean, description: "The short periodic survey"}

    SurveyRequest:
      type: object
      required: [survey, step, method, confirm]
      properties:
        survey: {type: string, description: The report's id}
        step: {type: string, description: The step's id}
        method: {enum: [injected, test_gas, by_hand, commanded], description: One of the step's ways}
        confirm: {type: boolean, description: "A yes to that way's warnings. Without it, they come back as the refusals"}
        bottle:
          type: object
          description: The test gas, where the method uses it
          properties:
            ppm: {type: number}
            lot: {type: string}
            expiry: {type: string, format: date}

    SurveyEntry:
      type: object
      required: [survey, step]
      properties:
        survey: {type: string}
        step: {type: string}
        result: {enum: [pass, fail], description: "Any step may be failed, but only one that a person judges may be passed"}
        flow_m3_h: {type: number, description: "A measured air flow, in place of a result"}
        note: {type: string, maxLength: 500, description: Required with a failure}

    Fleet:
      type: object
      properties:
        connected: {type: boolean, description: Whether the repeater has its broker}
        vessels:
          type: array
          items:
            type: object
            properties:
              id: {type: string}
              name: {type: string}
              live: {type: boolean, description: "The controller is publishing now. If not, the rest is only the last that was known"}
              offline: {type: boolean, description: "The controller has stopped, or its broker has lost it"}
              simulated: {type: boolean}
              time: {type: string, format: date-time, description: "Of the last state, by the vessel's clock"}
              level: {$ref: "#/components/schemas/Level"}
              sounding: {type: boolean}
              alarm_count: {type: integer}
              worst: {oneOf: [{$ref: "#/components/schemas/Alarm"}, {type: "null"}]}
              test: {oneOf: [{$ref: "#/components/schemas/Test"}, {type: "null"}]}
              newest_occurrence: {type: integer, description: "Changes with each new alarm"}
              trapped: {type: array, items: {$ref: "#/components/schemas/Alarm"}}
              space_names: {type: object, additionalProperties: {type: string}, description: "By id, for the spaces that are mentioned"}
              upkeep: {$ref: "#/components/schemas/Upkeep"}
              behind: {type: boolean, description: "Its states arrive too late to be live"}
              conflict: {type: boolean, description: "Two controllers publish under its id"}
              sides_live: {type: array, items: {$ref: "#/components/schemas/Side"}}

    Pair:
      type: object
      description: A pair of controllers, as one side sees it
      properties:
        side: {$ref: "#/components/schemas/Side"}
        partner_heard: {type: boolean, description: "Its messages arrive"}
        partner_feeding: {type: boolean, description: "Its watchdog moves in the PLC"}
        partner_url: {type: string, description: "Its panel, as last heard"}

    Upkeep:
      type: object
      description: The latest incidents, and the gas tests that are late
      properties:
        incidents:
          type: array
          items:
            type: object
            properties:
              id: {type: string}
              space: {type: string}
              began: {type: string, format: date-time}
              ended: {type: [string, "null"], format: date-time}
              peak_ppm: {type: number}
              level: {$ref: "#/components/schemas/Level"}
              test: {type: boolean}
        overdue:
          type: array
          items:
            type: object
            properties:
              tag: {type: string}
              due: {type: string, format: date-time}

    Plan:
      type: object
      properties:
        width: {type: number}
        height: {type: number}
        spaces: {type: object, additionalProperties: {type: object}, description: "By id: `x`, `y`, `width`, `height` and `doors`"}
        points: {type: object, additionalProperties: {type: array, items: {type: number}}, description: "By tag: x and y"}
        drawing: {type: string, description: "Its address"}
        drawing_fault: {type: string, description: "Why it is not shown"}

    Messages:
      type: object
      properties:
        defaults: {type: array, items: {type: string}, description: "The vessel's languages"}
        messages: {type: object, additionalProperties: {type: object}, description: By language and key}
        sentences: {type: object, additionalProperties: {type: string}, description: "The controller's own English, by key"}
        problems: {type: array, items: {type: string}, description: "What is wrong in the owner's message files"}

    Printing:
      type: object
      properties:
        warning: {type: string, description: "The letters that cannot be printed, and the fix"}

    GasTestLimits:
      type: object
      properties:
        tolerance_percent: {type: number}
        zero_ppm: {type: number}
        t90_s: {type: number}

    GasTest:
      type: object
      description: A figure that was not measured is null
      properties:
        version: {type: integer}
        seq: {type: integer, description: "Of its event"}
        tag: {type: string}
        actor: {type: string}
        began: {type: string, format: date-time}
        simulated: {type: boolean}
        applied_ppm: {type: number}
        lot: {type: string}
        expiry: {type: string}
        limits: {$ref: "#/components/schemas/GasTestLimits"}
        result: {enum: [pass, fail, incomplete]}
        reasons: {type: array, items: {type: string}, description: "Why it did not pass"}
        zero_ppm: {type: [number, "null"]}
        as_found_ppm: {type: [number, "null"]}
        error_percent: {type: [number, "null"], description: "As found"}
        as_left_ppm: {type: [number, "null"], description: "Only after an adjustment"}
        t90_s: {type: [number, "null"]}
        recovery_s: {type: [number, "null"]}

    GasTests:
      type: object
      properties:
        tests:
          type: array
          items:
            type: object
            allOf: [{$ref: "#/components/schemas/GasTest"}]
            description: The figures so far. `result` is empty until the test has finished
            properties:
              phase: {enum: [measuring, adjusting, clearing, finished]}
              remaining_s: {type: number}
              spoiled: {type: string, description: "Why it will be incomplete"}
              seconds: {type: array, items: {type: number}, description: "With `ppm`, the curve"}
              ppm: {type: array, items: {type: number}}

    Adjustment:
      type: object
      properties:
        tag: {type: string}

    Maintenance:
      type: object
      properties:
        time: {type: string, format: date-time}
        simulated: {type: boolean}
        head: {type: object, description: The last event that it includes, properties: {seq: {type: integer}, hash: {type: string}}}
        detectors: {type: array, items: {$ref: "#/components/schemas/DetectorRecord"}}
        outputs: {type: array, items: {$ref: "#/components/schemas/OutputRecord"}}
        lamp_test: {type: [string, "null"], format: date-time}
        days: {type: integer, description: "The period that the rest covers"}
        alarms: {type: array, items: {$ref: "#/components/schemas/AlarmCount"}, description: "The most frequent first"}
        all_alarms: {$ref: "#/components/schemas/AlarmCount"}
        inhibited_h: {type: number}

    DetectorRecord:
      type: object
      properties:
        tag: {type: string}
        space: {type: string}
        space_name: {type: string}
        position: {type: string}
        range_ppm: {type: number}
        limits: {$ref: "#/components/schemas/GasTestLimits"}
        status: {enum: [failed, exposed, overdue, not_tested, passed]}
        due: {type: string, format: date-time}
        last_test: {oneOf: [{$ref: "#/components/schemas/GasTest"}, {type: "null"}], description: The latest that passed or failed}
        exposed: {type: [string, "null"], format: date-time, description: "When it read over its range, since it last passed"}
        tests:
          type: array
          items:
            type: object
            properties:
              began: {type: string, format: date-time}
              result: {enum: [pass, fail, incomplete]}
              sensitivity_percent: {type: [number, "null"]}
              zero_ppm: {type: [number, "null"]}
        sensitivity_change: {type: [number, "null"], description: "In points of per cent, since the test before the last"}
        zero_drift_ppm: {type: [number, "null"]}
        inhibited_h: {type: number}
        cautions: {type: array, items: {type: string}}

    OutputRecord:
      type: object
      properties:
        tag: {type: string}
        name: {type: string}
        space: {type: string}
        space_name: {type: string}
        kind: {type: string}
        has_feedback: {type: boolean, description: "Without it, `last_worked` says only that the PLC took the demand"}
        last_worked: {type: [string, "null"], format: date-time}
        last_failed: {type: [string, "null"], format: date-time}
        failures: {type: integer}
        travel_s: {type: [number, "null"], description: "The latest"}
        first_travel_s: {type: [number, "null"], description: "The median of the first three"}
        within_s: {type: [number, "null"]}
        cautions: {type: array, items: {type: string}}

    AlarmCount:
      type: object
      properties:
        id: {type: string}
        text: {type: string}
        count: {type: integer}
        mean_acknowledge_s: {type: [number, "null"]}
        longest_acknowledge_s: {type: [number, "null"]}

    IncidentPage:
      type: object
      properties:
        incidents:
          type: array
          items:
            type: object
            properties:
              id: {type: string}
              space: {type: string}
              space_name: {type: string}
              began: {type: string, format: date-time}
              ended: {type: [string, "null"], format: date-time}
              level: {$ref: "#/components/schemas/Level"}
              peak_ppm: {type: number}
              peak_tag: {type: string}
              peak_at: {type: string, format: date-time}
              over_range: {type: boolean, description: "The true peak may be higher"}
              test: {type: boolean}
              simulated: {type: boolean}
        next: {type: [string, "null"], description: "The `before` that gives the older ones"}

    Unstored:
      type: object
      properties:
        events: {type: integer}
