// Vectors of kBytes. Each set_*.h includes this.

using Doubles = double __attribute__((vector_size(kBytes)));
using Floats = float __attribute__((vector_size(kBytes)));
using Codes = Code __attribute__((vector_size(kBytes)));
using Counts = std::uint16_t __attribute__((vector_size(kBytes)));
