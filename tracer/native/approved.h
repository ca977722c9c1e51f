#pragma once
#include "approvals.h"

enum outcome { DONE, TO_DRIVER, TO_HOST };

enum outcome make_approved(struct call *call, struct approval *approval);
