version: "3"

tasks:
  default:
    cmd: "{{.TASK_EXE}} --list"
    silent: true

  demo:
    desc: Show the controller with a leak on a simulated trawler
    cmd: go run ./cmd/nh3guard demo {{.CLI_ARGS}}

  test:
    desc: Run the tests that need only Go
    cmd: go test ./...

  test-tagged:
    desc: Run the tests that need Mosquitto, node-opcua or Chromium
    deps: [tools]
    cmd: .ci/test-tagged

  lint:
    desc: Check formatting, vet, lint and type-check all code
    deps: [tools]
    cmd: .ci/lint

  ci:
    desc: Run everything that a change must pass
    cmd: .ci/run

  simulate-logic:
    desc: Check the logic's invariants for ten million random steps
    cmd: go test ./logic -run '^TestSimulation$' -count 1 -v -timeout 1h -steps 10000000 {{.CLI_ARGS}}

  simulate-truth:
    desc: Check one controller and a pair against the physical truth, in 5,000 stories each
    cmd: go test ./internal/testkit/truth -count 1 -timeout 1h -stories 5000 -days 7 {{.CLI_ARGS}}

  spoil:
    desc: Spoil the example vessel one key at a time, and see that check finds every loss
    cmd: go test ./internal/commissioning/diff -run EveryLoss -count 1 -v -timeout 1h -spoil-every 1 {{.CLI_ARGS}}

  kill:
    desc: Kill the controller at 200 random moments, and check its log and outputs
    deps: [tools]
    cmd: go test -tags integration ./cmd/nh3guard -run '^TestKilledAtRandomMoments$' -count 1 -v -timeout 1h -kills 200 {{.CLI_ARGS}}

  kill-pair:
    desc: Put a pair of controllers through 200 kills and cuts during leaks
    cmd: go test -tags integration ./cmd/nh3guard -run '^TestAPairUnderKillsAndCuts$' -count 1 -v -timeout 1h -pair-blows 200 {{.CLI_ARGS}}

  bench:
    desc: Measure reaction, bursts, idle load, start-up, Modbus, a pair, the logic's step and the records, on a quiet Linux machine
    deps: [tools]
    cmds:
      - go run ./internal/testkit/bench reaction burst idle start modbus-tcp modbus-rtu pair pair-command
      - go test ./logic -run '^$' -bench Step -benchmem
      - go test ./internal/upkeep/report -run '^$' -bench . -benchtime 20x

  soak:
    desc: Follow the controller's memory through 20 minutes of faults
    deps: [tools]
    cmd: go run ./internal/testkit/bench soak

  package:
    desc: Build static binaries and Debian packages for amd64 and arm64, in dist
    cmd: .ci/package/build

  package-test:
    desc: Run the package and an installed binary outside the checkout
    cmd: .ci/package/test

  tools:
    internal: true
    run: once
    cmd: .ci/install
