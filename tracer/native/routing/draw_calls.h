#pragma once
#include "approved.h"

enum outcome route_draw(struct call *call);
enum outcome route_call_of_lists(struct call *call);
