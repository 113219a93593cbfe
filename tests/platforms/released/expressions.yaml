# A file of format 1, as stored by a user. Never edit it: every later release must read it the same way.
# Each value was worked out by hand, and a param is refused unless it equals its one choice.
format: 1
params:
  n: 7
  arithmetic: {default: "${-n + 2 * (3 + 4) - 7 / 2}", choices: [3.5]}
  division: {default: "${-n // 2 * 10 + -n % 2}", choices: [-39]}
  bits: {default: "${1 << 4 | 0xff >> 4 & 6 ^ 1}", choices: [23]}
  order: {default: "${n < 8 && n <= 7 && n > 6 && n >= 7 && n != 1 && 1KiB == 1024}", choices: [on]}
  flags: {default: "${!off && (false || no || true) && yes == on}", choices: [on]}
  branch: {default: "${n == 7 ? 'seven' : 1 / 0}", choices: [seven]}
  text: {default: "a${'b' + n}${\"c\"}-${hex(255)}", choices: [ab7c-0xff]}
  escape: {default: "$${n}", choices: ["${n}"]}
  nothing: {default: "${unset == unset}", choices: [on]}
  extremes: {default: "${min(n, 3, 9) + max(n, 3) + pick(1, 100, 200)}", choices: [210]}
  rounding: {default: "${floor(sqrt(50)) * ceil(log2(n))}", choices: [21]}
  sizes: {default: "${1TiB / 1GiB + 1MiB / 1KiB + 2B}", choices: [2050]}
  times: {default: "${1s / 1ms * 1ps + 2.5us + 10 ns}", choices: [2511ns]}
  frequencies: {default: "${1.5GHz + 2MHz + 3kHz + 4Hz}", choices: [1502003004Hz]}
  cycles: {default: "${100cycles + 1e1}", choices: [110cycles]}
power: off
components: {}
