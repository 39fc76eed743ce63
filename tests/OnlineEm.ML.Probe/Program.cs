// Usage: <model.zip> <data.idv> <scored.idv> <copy.zip>
// It names no OnlineEm type, so only the zip itself can make ML.NET load the library.
using Microsoft.ML;

var ml = new MLContext();
ITransformer model = ml.Model.Load(args[0], out DataViewSchema schema);
using (FileStream scored = File.Create(args[2]))
{
    ml.Data.SaveAsBinary(model.Transform(ml.Data.LoadFromBinary(args[1])), scored);
}

ml.Model.Save(model, schema, args[3]);
