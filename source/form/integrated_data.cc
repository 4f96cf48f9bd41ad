#include <superldg/expression/graph.h>
#include <superldg/form/integrated_data.h>

namespace SuperLDG::internal
{
  namespace
  {
    /** Follows the sums and the multiples of an integrand down to its data. */
    class DataSplitter
    {
    public:
      DataSplitter(std::vector<PointData> &data, const Box &box, const double tolerance)
        : data(data)
        , box(box)
        , tolerance(tolerance)
      {}

      Expression operator()(const Expression &integrand)
      {
        const int root = graph.insert(integrand), result = replaced(root);
        return result == root ? integrand : graph.extract(result).named(integrand.name());
      }

    private:
      bool varies_in_space(const int node) const
      {
        return (graph[node].variables & space_bits) != 0;
      }

      bool is_plain_factor(const int node) const
      {
        return !varies_in_space(node) && !uses_fields(graph.extract(node));
      }

      /** Whether the node is affine in this operand, with a factor that a rule integrates. */
      bool passes_through(const int index, const unsigned int operand) const
      {
        const Node &node = graph[index];
        const bool has_state = (node.variables & state_bit) != 0;
        const auto is_factor = [&](const int other) {
          return is_plain_factor(other) ||
                 (has_state && !uses_fields(graph.extract(other)) && !may_hide(other));
        };
        switch (node.operation)
        {
          case Operation::add:
          case Operation::negate:
            return true;
          case Operation::multiply:
            return is_factor(node.operands[1 - operand]);
          case Operation::divide:
            return operand == 0 && is_factor(node.operands[1]);
          case Operation::select:
            return operand > 0 && is_plain_factor(node.operands[0]);
          default:
            return false;
        }
      }

      bool may_hide(const int node) const
      {
        const FeatureFinder finder(graph.extract(node));
        for (unsigned int d = 0; d < time_variable; ++d)
          if (finder.hidden_size(box, d, visible_steepness) > 0)
            return true;
        return false;
      }

      int datum_for(const int node)
      {
        const auto group = static_cast<unsigned int>(data.size());
        data.push_back({1, nullptr, graph.extract(node), tolerance});
        return graph.insert(variable_for(Variable::coefficient, group * PointData::stride));
      }

      int replaced(const int index)
      {
        if (!varies_in_space(index))
          return index;
        if (const auto known = replacements.find(index); known != replacements.end())
          return known->second;
        const bool has_state =
          (graph[index].variables & state_bit) != 0 || holds_scalars(graph.extract(index));
        if (!has_state && !may_hide(index))
          return replacements[index] = index;
        // The terms of a manufactured source are many, share their features, and may cancel.
        constexpr std::size_t most_nodes_to_split = 60;
        if (!has_state && graph.extract(index).nodes().size() > most_nodes_to_split)
          return replacements[index] = datum_for(index);
        Node node = graph[index];
        bool is_affine = false;
        for (unsigned int i = 0; i < node.operands.size(); ++i)
          if (node.operands[i] >= 0 && varies_in_space(node.operands[i]) &&
              passes_through(index, i))
          {
            is_affine = true;
            node.operands[i] = replaced(node.operands[i]);
          }
        if (!has_state && !is_affine)
          return replacements[index] = datum_for(index);
        return replacements[index] = is_affine ? graph.rebuild(node) : index;
      }

      std::vector<PointData> &data;
      const Box &box;
      const double tolerance;
      Graph graph;
      std::map<int, int> replacements;
    };
  } // namespace

  MeshForm with_integrated_data(MeshForm form, const Box &box, const double tolerance)
  {
    DataSplitter split(form.data, box, tolerance);
    std::vector<std::vector<Expression> *> lists = {&form.source};
    for (auto &[id, side] : form.sides)
      lists.insert(lists.end(), {&side.trace, &side.term});
    for (std::vector<Expression> *list : lists)
      for (Expression &integrand : *list)
        integrand = split(integrand);
    return form;
  }
} // namespace SuperLDG::internal
