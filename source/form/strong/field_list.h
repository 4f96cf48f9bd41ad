#pragma once

#include <superldg/form/strong/weak_form.h>

namespace SuperLDG::internal
{
  /** The fields of a StrongForm and those that its terms need, numbered as they come. */
  struct FieldList
  {
    struct Field
    {
      std::vector<WeakTerm> terms = {};
      /** The field that is its rate, and those that are its derivatives on each cell; or -1. */
      int rate = -1;
      std::array<int, 3> slopes = {{-1, -1, -1}};
      /** An unknown or its rate, which no term defines. */
      bool is_given = false;
    };

    /** The index of a Variable::datum is one of `data`. */
    struct DatumRate
    {
      Datum datum;
      int rate = -1;
    };

    std::vector<Field> fields;
    std::vector<DatumRate> data;
    std::map<std::string, Expression> named_fields;
    std::vector<WeakTrace> known_traces;
    std::vector<Expression> probes;
  };

  FieldList field_list_of(StrongForm &form);
} // namespace SuperLDG::internal
