using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Initialization;

/// <summary>A block whose statistics depend on its present parameters, so that a start needs rough ones first.</summary>
internal interface IInitializer
{
    void Initialize(Partition partition, RowRange rows, Workers workers);
}
