// Every kernel, for the instruction set of the set_*.h that includes this.

#include "kernels/kernel_exact.h"
#include "kernels/kernel_filter.h"
#include "kernels/kernel_pairs.h"
#include "kernels/kernel_search.h"
#include "kernels/kernel_select.h"

#undef KMED_TARGET
