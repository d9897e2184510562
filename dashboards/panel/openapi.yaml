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
        inhibit: engineer
        end_inhibit: engineer
        stop: engineer
        end_stop: engineer
        calibrate: engineer
        test: surveyor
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
        | `inhibit` | a detector's `tag`, `reason`, `for_s` (at most 8 h) |
        | `stop` | a running output's `tag`, `reason`, `for_s` (at most 8 h) |
        | `end_inhibit`, `end_stop` | `tag` |
        | `calibrate` | a detector's `tag`, optional `reason` |
        | `test` | a detector's `tag`, `for_s` (at most 15 min), and `ppm` to inject or none for test gas |
        | `end_test` | none |
      properties:
        kind: {enum: [silence, acknowledge, reset, lamp_test, start, inhibit, end_inhibit, stop, end_stop, calibrate, test, end_test]}
        space: {type: string, maxLength: 200}
        tag: {type: string, maxLength: 200}
        alarms: {type: array, items: {$ref: "#/components/schemas/AlarmRef"}}
        effect: {$ref: "#/components/schemas/Effect"}
        reason: {type: string, maxLength: 500}
        for_s: {type: number, minimum: 0}
        ppm: {type: number, minimum: 0}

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

    Effect: {enum: [deluge, water_screen, evacuation, emergency_stop]}
    Level: {enum: [normal, alarm, shutdown, de_energise]}
    Priority: {enum: [emergency, alarm, warning, caution]}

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
        startable: {type: array, items: {$ref: "#/components/schemas/Effect"}}
        detectors: {type: array, items: {$ref: "#/components/schemas/Detector"}}
        inputs: {type: array, items: {$ref: "#/components/schemas/Input"}}
        outputs: {type: array, items: {$ref: "#/components/schemas/Output"}}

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

    Test:
      type: object
      properties:
        tag: {type: string}
        space: {type: string}
        actor: {type: string}
        injected_ppm: {type: number}
        remaining_s: {type: number}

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

    SimulationChange:
      type: object
      required: [kind]
      properties:
        kind: {enum: [leak, fail, jam, cut, restore], description: "`restore` ends everything and clears the air; it needs no other field"}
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

    SurveyRequest:
      type: object
      required: [survey, step, method, confirm]
      properties:
        survey: {type: string, description: The report's id}
        step: {type: string, description: The step's id}
        method: {enum: [injected, test_gas, by_hand], description: One of the step's ways}
        confirm: {type: boolean, description: "A yes to that way's warnings. Without it, they come back as the refusals"}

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
