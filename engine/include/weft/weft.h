/* Weft's public interface. Programs and components include this header alone. */
#ifndef WEFT_WEFT_H
#define WEFT_WEFT_H

#include <weft/base.h>
#include <weft/bus.h>
#include <weft/cache.h>
#include <weft/component.h>
#include <weft/dmi.h>
#include <weft/forward.h>
#include <weft/interconnect.h>
#include <weft/interrupt.h>
#include <weft/ledger.h>
#include <weft/memory.h>
#include <weft/network.h>
#include <weft/network_policy.h>
#include <weft/platform.h>
#include <weft/power.h>
#include <weft/probe.h>
#include <weft/process.h>
#include <weft/program.h>
#include <weft/regions.h>
#include <weft/registers.h>
#include <weft/simulation.h>
#include <weft/state.h>
#include <weft/ticker.h>
#include <weft/tree.h>

#endif
