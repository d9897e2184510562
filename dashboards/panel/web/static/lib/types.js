// The shapes of the controller's JSON. They follow logic/view.go and the OpenAPI file.

/**
 * @typedef {'normal' | 'alarm' | 'shutdown' | 'de_energise'} Level
 * @typedef {'emergency' | 'alarm' | 'warning' | 'caution'} Priority
 * @typedef {'unknown' | 'resting' | 'waiting' | 'demanded' | 'confirmed' | 'failed' | 'stopped'} OutputState
 */

/**
 * @typedef {object} Snapshot
 * @property {string} vessel
 * @property {string} name
 * @property {string} rules
 * @property {string} time
 * @property {string} started
 * @property {boolean} simulated
 * @property {number} revision
 * @property {Level} level
 * @property {boolean} sounding
 * @property {Space[]} spaces
 * @property {Alarm[]} alarms
 * @property {{name: string, up: boolean, fault?: string, server?: string, simulated?: boolean}[]} links
 * @property {Test | null} test
 * @property {number} [silenced_s]
 * @property {boolean} [nodes_changed]
 * @property {{side: string, partner_heard: boolean, partner_feeding: boolean, partner_url?: string}} [pair]
 */

/**
 * @typedef {object} Test
 * @property {string} tag
 * @property {string} space
 * @property {string} actor
 * @property {number} injected_ppm
 * @property {number} remaining_s
 * @property {boolean} [withholds]
 * @property {string} [watchdog]
 */

/**
 * @typedef {object} Alarm
 * @property {string} id
 * @property {number} occurrence
 * @property {string} kind
 * @property {string} space
 * @property {string} tag
 * @property {Priority} priority
 * @property {boolean} active
 * @property {boolean} acknowledged
 * @property {boolean} silenced
 * @property {boolean} escalated
 * @property {string} since
 * @property {string} text
 * @property {string} action
 * @property {string} clause
 * @property {string} [detail]
 * @property {string} [position]
 * @property {number} [ppm] when it was raised
 * @property {boolean} [over_range]
 * @property {boolean} [injected]
 * @property {string} [own_action]
 * @property {'relief_line' | 'shut_openings' | 'withheld'} [advice]
 * @property {string} [side] the other side of a pair, if only that one has it
 * @property {number} [remaining_s]
 */

/**
 * @typedef {object} Space
 * @property {string} id
 * @property {string} name
 * @property {string} kind
 * @property {string} [serves]
 * @property {Level} level
 * @property {number | null} ppm
 * @property {boolean} over_range
 * @property {boolean} latched
 * @property {boolean} blind
 * @property {'unknown' | 'forbidden' | 'no_alarm'} entry
 * @property {string[]} reset_blocked_by
 * @property {{level: Level, ppm: number}[]} set_points
 * @property {{window_s: number, measured_s: number, ppm: number | null, limit_ppm: number, at_least?: boolean}[]} exposure
 * @property {string[]} startable
 * @property {Detector[]} detectors
 * @property {Input[]} inputs
 * @property {Output[]} outputs
 * @property {Record<string, string[]>} [starts]
 * @property {string[]} [releases]
 */

/**
 * @typedef {object} Detector
 * @property {string} tag
 * @property {string} [name]
 * @property {string} [position]
 * @property {number} range_ppm
 * @property {number | null} ppm
 * @property {boolean} over_range
 * @property {string} [fault]
 * @property {Level} level
 * @property {boolean} [injected]
 * @property {Bypass} [inhibit]
 * @property {string} [calibration_due]
 * @property {boolean} [offline]
 * @property {'rising' | 'falling'} [trend]
 */

/**
 * @typedef {object} Input
 * @property {string} tag
 * @property {string} name
 * @property {string} kind
 * @property {number | null} value
 * @property {string} [unit]
 * @property {number} [low]
 * @property {number} [high]
 * @property {boolean} asserted
 * @property {string} [fault]
 */

/**
 * @typedef {object} Output
 * @property {string} tag
 * @property {string} [name]
 * @property {string} kind
 * @property {OutputState} state
 * @property {boolean} demanded
 * @property {boolean | null} acting
 * @property {boolean | null} feedback
 * @property {boolean} [held]
 * @property {boolean} [stoppable]
 * @property {Bypass} [stop]
 * @property {{text: string, space?: string, tag?: string, ppm?: number, actor?: string, clause?: string, time: string}} [cause]
 * @property {number} [run_s]
 * @property {boolean} [has_feedback]
 * @property {boolean} [withheld]
 */

/** @typedef {{actor: string, reason: string, remaining_s: number}} Bypass */

/**
 * @typedef {object} LogEvent
 * @property {number} seq
 * @property {string} time
 * @property {string} kind
 * @property {string} [alarm]
 * @property {Priority} [priority]
 * @property {string} [space]
 * @property {string} [tag]
 * @property {number} [ppm]
 * @property {string} [actor]
 * @property {string} [clause]
 * @property {string} [text]
 * @property {number} [cause]
 */

/**
 * @typedef {object} Session
 * @property {'controller' | 'demo' | 'repeater'} mode
 * @property {string} version
 * @property {string} actor
 * @property {string} user
 * @property {string} station
 * @property {string} role
 * @property {boolean} may_view
 * @property {string[]} commands
 * @property {boolean} has_accounts
 * @property {string} notice
 */

/**
 * @typedef {object} Command
 * @property {string} kind
 * @property {string} [space]
 * @property {string} [tag]
 * @property {{id: string, occurrence: number}[]} [alarms]
 * @property {string} [effect]
 * @property {string} [reason]
 * @property {number} [for_s]
 * @property {number} [ppm]
 */

/** @typedef {{granted: boolean, refusals: string[], note?: string}} Outcome */

export {};
