#pragma once
#include "approved.h"

enum outcome route_call_of_lists(struct call *call, router *route);
