// A PLC for tests: node-opcua serving the points that it is given. It takes one JSON command
// per line of its input, answers each on its output, and ends when its input closes.
"use strict";

const path = require("node:path");
const readline = require("node:readline");

/**
 * @typedef {object} Point
 * @property {string} tag
 * @property {string} node
 * @property {string} type
 * @property {number} value
 * @property {boolean} writable
 * @property {boolean} invert
 * @property {string} feedback the tag of the point that follows this output, or empty
 *
 * @typedef {object} Setup
 * @property {string} dir
 * @property {number} port
 * @property {Point[]} points
 * @property {string} heartbeat a tag, or empty
 * @property {boolean} secure
 * @property {string} username
 * @property {string} password
 * @property {number} maxSessions
 * @property {number} maxNodesPerRead
 * @property {number} maxNodesPerWrite
 * @property {number} spareNamespaces
 * @property {number} clockOffsetMs
 * @property {number} tokenLifetimeMs
 * @property {number} renewalMs
 * @property {"Basic256Sha256" | "Aes128_Sha256_RsaOaep" | "Aes256_Sha256_RsaPss"} policy
 * @property {boolean} givenCertificate whether dir holds plc.pem and plc.key
 * @property {number} receiveBytes
 * @property {number} sendBytes
 *
 * @typedef {{ do: string, setup: Setup, tag: string, value: number, bytes: string }} Command
 * @typedef {{ point: Point, variable: import("node-opcua").UAVariable, unserved?: number }} Served
 * @typedef {{ tag: string, value: number, at: number }} Serving
 * @typedef {{ tag: string, acting: boolean, at: number, request: number }} Write
 */

// The output carries only answers.
console.log = console.error;

/** @type {typeof import("node-opcua")} */
let ua;
/** @type {import("node-opcua").OPCUAServer} */
let server;
/** @type {Map<string, Served>} by tag */
const served = new Map();
/** @type {Map<string, Point>} the writable points, by node id */
const writable = new Map();
const counts = { connections: 0, sessionsMade: 0, activations: 0, renewals: 0, writeRequests: 0, largestRead: 0, largestWrite: 0 };
/** @type {import("node-opcua").NodeId[]} */
const sessionTokens = [];
let timedTag = "";
let spoilt = "";
let renewalMs = 0;
let record = newRecord();

function newRecord() {
  return { polls: /** @type {number[]} */ ([]), servings: /** @type {Serving[]} */ ([]), writes: /** @type {Write[]} */ ([]) };
}

/** The monotonic clock, in nanoseconds. */
const now = () => Math.round(performance.now() * 1e6);

/** @param {number} ms */
function block(ms) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

/** @param {number} offsetMs */
function shiftClock(offsetMs) {
  const trueNow = Date.now;
  Date.now = () => trueNow() + offsetMs;
  globalThis.Date = new Proxy(Date, {
    construct: (target, args) => Reflect.construct(target, args.length ? args : [Date.now()]),
  });
}

/** @param {Setup} setup */
function newServer(setup) {
  /** @param {string} name */
  const store = (name) => new ua.OPCUACertificateManager({
    rootFolder: path.join(setup.dir, name),
    automaticallyAcceptUnknownCertificate: false,
    disableFileWatchers: true,
  });
  const clients = store("pki");
  // A refusal still under way would file as rejected a certificate that has just been trusted.
  clients.rejectCertificate = async () => {};
  /** @type {(name: string, password: string) => boolean} */
  const isValidUser = (name, password) => name === setup.username && password === setup.password;
  return new ua.OPCUAServer({
    host: "127.0.0.1",
    hostname: "127.0.0.1",
    port: setup.port,
    securityModes: [setup.secure ? ua.MessageSecurityMode.SignAndEncrypt : ua.MessageSecurityMode.None],
    securityPolicies: [setup.secure ? ua.SecurityPolicy[setup.policy] : ua.SecurityPolicy.None],
    ...(setup.givenCertificate && {
      certificateFile: path.join(setup.dir, "plc.pem"),
      privateKeyFile: path.join(setup.dir, "plc.key"),
      serverInfo: { applicationUri: "urn:nodeplc" },
    }),
    ...(setup.receiveBytes > 0 && {
      transportSettings: {
        adjustTransportLimits: () => ({ receiveBufferSize: setup.receiveBytes, sendBufferSize: setup.sendBytes, maxMessageSize: 1 << 24, maxChunkCount: 4096 }),
      },
    }),
    serverCertificateManager: clients,
    userCertificateManager: store("users"),
    allowAnonymous: !setup.username,
    userManager: { isValidUser },
    defaultSecureTokenLifetime: setup.tokenLifetimeMs || undefined,
    maxConnectionsPerEndpoint: 100,
    serverCapabilities: {
      maxSessions: setup.maxSessions || 100,
      operationLimits: { maxNodesPerRead: setup.maxNodesPerRead, maxNodesPerWrite: setup.maxNodesPerWrite },
    },
  });
}

/**
 * @param {import("node-opcua").AddressSpace} space
 * @param {Point} point
 */
function addPoint(space, point) {
  const [, scheme, name, id] = /^(nsu?)=([^;]+);(.+)$/.exec(point.node) ?? [];
  if (scheme === "nsu" && space.getNamespaceIndex(name) < 0) space.registerNamespace(name);
  const index = scheme === "nsu" ? space.getNamespaceIndex(name) : Number(name);
  while (space.getNamespaceArray().length <= index) space.registerNamespace(`urn:filler:${space.getNamespaceArray().length}`);

  const access = point.writable ? "CurrentRead | CurrentWrite" : "CurrentRead";
  const variable = space.getNamespace(index).addVariable({
    organizedBy: space.rootFolder.objects,
    nodeId: `ns=${index};${id}`,
    browseName: point.tag,
    dataType: point.type,
    accessLevel: access,
    userAccessLevel: access,
  });
  /** @type {Served} */
  const entry = { point, variable };
  served.set(point.tag, entry);
  if (point.writable) writable.set(variable.nodeId.toString(), point);
  assign(point.tag, point.value);
  if (point.feedback) {
    const sides = () => [...writable.values()].filter(({ feedback }) => feedback === point.feedback);
    variable.on("value_changed", () => assign(point.feedback, Number(sides().some(isActing))));
  }

  const readAttribute = variable.readAttribute.bind(variable);
  variable.readAttribute = (context, attribute, ...rest) => {
    if (attribute === ua.AttributeIds.Value) noteRead(entry);
    return readAttribute(context, attribute, ...rest);
  };
}

/** @param {Point} point */
function isActing({ tag, invert }) {
  return Boolean(find(tag).variable.readValue().value.value) !== invert;
}

/** @param {Served} entry */
function noteRead(entry) {
  if (entry.point.tag === timedTag) record.polls.push(now());
  if (entry.unserved !== undefined) {
    record.servings.push({ tag: entry.point.tag, value: entry.unserved, at: now() });
    entry.unserved = undefined;
  }
}

/** @param {unknown} request */
function noteRequest(request) {
  if (request instanceof ua.ReadRequest) counts.largestRead = Math.max(counts.largestRead, request.nodesToRead?.length ?? 0);
  if (request instanceof ua.ActivateSessionRequest) counts.activations++;
  if (!(request instanceof ua.WriteRequest)) return;
  const [at, writes] = [now(), request.nodesToWrite ?? []];
  counts.writeRequests++;
  counts.largestWrite = Math.max(counts.largestWrite, writes.length);
  for (const { nodeId, value } of writes) {
    const point = writable.get(nodeId.toString());
    const acting = Boolean(value.value.value) !== Boolean(point?.invert);
    record.writes.push({ tag: point?.tag ?? nodeId.toString(), acting, at, request: counts.writeRequests });
  }
}

/**
 * Returns a copy with another last byte. A certificate so changed still parses, and has the same key.
 * @param {Buffer} bytes
 */
function altered(bytes) {
  const copy = Buffer.from(bytes);
  copy[copy.length - 1] ^= 1;
  return copy;
}

/** @param {import("node-opcua").ServerSecureChannelLayer} channel */
function noteChannel(channel) {
  counts.connections++;
  if (spoilt === "channel certificate") {
    channel.getCertificate = () => server.getCertificate();
    channel.getCertificateChain = () => [altered(server.getCertificate())];
  }
  const send = channel.send_response.bind(channel);
  channel.send_response = (type, response, ...rest) => {
    if (response instanceof ua.OpenSecureChannelResponse && response.securityToken.tokenId > 1) {
      counts.renewals++;
      block(renewalMs);
    }
    if (response instanceof ua.CreateSessionResponse) {
      if (spoilt === "session certificate") response.serverCertificate = altered(response.serverCertificate);
      if (spoilt === "signature") response.serverSignature.signature = altered(response.serverSignature.signature);
    }
    send(type, response, ...rest);
  };
}

/** @param {string} tag */
function find(tag) {
  const entry = served.get(tag);
  if (!entry) throw new Error(`no point is tagged ${tag}`);
  return entry;
}

/**
 * @param {string} tag
 * @param {number} value
 */
function assign(tag, value) {
  const { point, variable } = find(tag);
  variable.setValueFromSource({ dataType: point.type, value: point.type === "Boolean" ? value !== 0 : value });
}

/** @type {Record<string, (command: Command) => unknown>} */
const commands = {
  async start({ setup }) {
    if (setup.clockOffsetMs) shiftClock(setup.clockOffsetMs);
    ua = require("node-opcua");
    ua.setWarningLogger(() => {});
    renewalMs = setup.renewalMs;
    server = newServer(setup);
    await server.initialize();
    const space = server.engine.addressSpace;
    if (!space) throw new Error("the server has no address space");
    for (let i = 0; i < setup.spareNamespaces; i++) space.registerNamespace(`urn:spare:${i}`);
    for (const point of setup.points) addPoint(space, point);
    let beats = 0;
    if (setup.heartbeat) setInterval(() => assign(setup.heartbeat, ++beats), 100);
    server.on("request", noteRequest);
    server.on("newChannel", noteChannel);
    server.on("create_session", (session) => {
      counts.sessionsMade++;
      sessionTokens.push(session.authenticationToken);
    });
    await server.start();
    return server.getCertificate().toString("base64");
  },

  set({ tag, value }) {
    assign(tag, value);
    find(tag).unserved = value;
  },

  acting() {
    return [...writable.values()].filter(isActing).map(({ tag }) => tag);
  },

  time({ tag }) {
    timedTag = find(tag).point.tag;
  },

  take() {
    const taken = record;
    record = newRecord();
    return taken;
  },

  counts: () => ({ ...counts, sessions: server.currentSessionCount }),

  trust: ({ bytes }) => server.serverCertificateManager.trustCertificate(Buffer.from(bytes, "base64")),

  spoil({ tag }) {
    spoilt = tag;
  },

  expire() {
    for (const token of sessionTokens.splice(0)) if (server.engine.getSession(token)) server.engine.closeSession(token, true, "Timeout");
  },

  drop() {
    for (const endpoint of server.endpoints) endpoint.abruptlyInterruptChannels();
  },

  stall({ value }) {
    block(value);
  },
};

async function main() {
  for await (const line of readline.createInterface({ input: process.stdin })) {
    /** @type {Command} */
    const command = JSON.parse(line);
    let answer;
    try {
      answer = { result: await commands[command.do](command) };
    } catch (error) {
      answer = { error: String(error) };
    }
    process.stdout.write(`${JSON.stringify(answer)}\n`);
  }
  process.exit(0);
}

void main();
